#pragma once

#include <Eigen/Geometry>
#include <functional>
#include <memory>
#include <vector>

namespace lissom {

/// Finds the nearest of many items, each known by a box around it.
class NearestItem {
 public:
  explicit NearestItem(const std::vector<Eigen::AlignedBox3d>& boxes);
  ~NearestItem();

  /// -1 if no item is within the square root of `limit`. Thread-safe.
  int find(const Eigen::Vector3d& point, const std::function<double(int item)>& squared_distance,
           double limit = INFINITY) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace lissom
