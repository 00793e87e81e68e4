#pragma once

#include "host/mesh/mesh.h"

namespace lissom {

/// Signed distances to a surface at the nodes of a regular grid, negative inside.
struct DistanceGrid {
  Eigen::Vector3d origin;
  double spacing;
  Eigen::Array3i size;
  std::vector<float> values;  // x fastest

  size_t index(const Eigen::Array3i& node) const {
    return (static_cast<size_t>(node.z()) * size.y() + node.y()) * size.x() + node.x();
  }
  Eigen::Array3i node(size_t index) const {
    const auto i = static_cast<int>(index);
    return {i % size.x(), i / size.x() % size.y(), i / size.x() / size.y()};
  }
  Eigen::Vector3d position(const Eigen::Array3i& node) const {
    return origin + spacing * node.cast<double>().matrix();
  }
  /// Trilinear. Beyond the grid it is the value at its edge.
  double at(const Eigen::Vector3d& point) const;
};

/// `cells` span the mesh's longest side, and the grid reaches `padding` cells further each way. A node is
/// inside if the surface winds around it as seen along most of the six axis directions, so the surface may
/// have holes, cross itself, face either way or be in several parts.
DistanceGrid make_distance_grid(const Mesh& mesh, int cells, int padding);

}  // namespace lissom
