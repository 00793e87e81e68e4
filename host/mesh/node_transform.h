#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <vector>

#include "deploy/io/input_error.h"

namespace lissom {

/// A node's place in its parent.
struct NodeTransform {
  Eigen::Vector3d translation{0, 0, 0};
  Eigen::Quaterniond rotation{1, 0, 0, 0};
  Eigen::Vector3d scale{1, 1, 1};
  Eigen::Vector3d unscale{1, 1, 1};                      // undoes its parent's scale, except for its place
  Eigen::Affine3d matrix = Eigen::Affine3d::Identity();  // for a node that has none of the above

  Eigen::Affine3d affine() const {
    return matrix * Eigen::Translation3d(translation) * unscale.asDiagonal() * rotation.normalized() *
           scale.asDiagonal();
  }
};

/// A mirror is no rotation, and leaves a choice of axis to reverse. It is always X, or the result would flip
/// from one frame to the next.
inline Eigen::Matrix3d rotation_of(const Eigen::Affine3d& transform) {
  return (transform * Eigen::Scaling(transform.linear().determinant() < 0 ? -1.0 : 1.0, 1.0, 1.0)).rotation();
}

/// The node's ancestors, outermost first, and then itself. A root's `parent_of` is negative.
template <class ParentOf>
std::vector<int> lineage_of(const std::filesystem::path& file, int node, const ParentOf& parent_of) {
  constexpr size_t kDeepest = 1000;
  std::vector<int> nodes{node};
  while (parent_of(nodes.back()) >= 0) {
    if (nodes.size() == kDeepest)
      throw InputError(file, "its nodes form a loop, or nest more than 1,000 deep");
    nodes.push_back(parent_of(nodes.back()));
  }
  std::ranges::reverse(nodes);
  return nodes;
}

}  // namespace lissom
