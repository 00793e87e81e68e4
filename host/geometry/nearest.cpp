#include "host/geometry/nearest.h"

#include <numeric>
#include <unsupported/Eigen/BVH>

namespace lissom {
namespace {

struct NearestQuery {
  using Scalar = double;

  double minimumOnVolume(const Eigen::AlignedBox3d& box) const { return box.squaredExteriorDistance(point); }
  double minimumOnObject(int item) {
    if (const double distance = squared_distance(item); distance < least) {
      least = distance;
      nearest = item;
    }
    return least;
  }

  const Eigen::Vector3d& point;
  const std::function<double(int)>& squared_distance;
  double least;
  int nearest = -1;
};

}  // namespace

struct NearestItem::Tree : Eigen::KdBVH<double, 3, int> {};

NearestItem::NearestItem(const std::vector<Eigen::AlignedBox3d>& boxes) : tree_(std::make_unique<Tree>()) {
  std::vector<int> items(boxes.size());
  std::iota(items.begin(), items.end(), 0);
  tree_->init(items.begin(), items.end(), boxes.begin(), boxes.end());
}

NearestItem::~NearestItem() = default;

int NearestItem::find(const Eigen::Vector3d& point, const std::function<double(int)>& squared_distance,
                      double limit) const {
  NearestQuery query{.point = point, .squared_distance = squared_distance, .least = limit};
  Eigen::BVMinimize(*tree_, query);
  return query.nearest;
}

}  // namespace lissom
