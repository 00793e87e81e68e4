#include "host/geometry/triangles.h"

#include <Eigen/Geometry>
#include <algorithm>

namespace lissom {

Eigen::Vector3d closest_weights(const Eigen::Matrix3d& corners, const Eigen::Vector3d& p) {
  const Eigen::Matrix3d to = corners.colwise() - p;
  const Eigen::Vector3d normal = (to.col(1) - to.col(0)).cross(to.col(2) - to.col(0));
  Eigen::Vector3d weights;
  for (int i = 0; i < 3; ++i) weights[i] = normal.dot(to.col((i + 1) % 3).cross(to.col((i + 2) % 3)));
  if (weights.minCoeff() > 0) return weights / weights.sum();
  double nearest = INFINITY;
  for (int i = 0; i < 3; ++i) {
    const Eigen::Vector3d edge = to.col((i + 1) % 3) - to.col(i);
    const double along = std::clamp(-to.col(i).dot(edge) / (edge.squaredNorm() + 1e-300), 0.0, 1.0);
    const double distance = (to.col(i) + along * edge).squaredNorm();
    if (distance >= nearest) continue;
    nearest = distance;
    weights = (1 - along) * Eigen::Vector3d::Unit(i) + along * Eigen::Vector3d::Unit((i + 1) % 3);
  }
  return weights;
}

}  // namespace lissom
