#include "host/scene/scene.h"

#include <Eigen/Geometry>
#include <numbers>

namespace lissom {

MeshSettings with_scale(MeshSettings settings, const Points& positions) {
  if (settings.size)
    settings.scale =
        *settings.size / (positions.rowwise().maxCoeff() - positions.rowwise().minCoeff()).maxCoeff();
  settings.size.reset();
  return settings;
}

Points placed(const MeshSettings& settings, const Points& positions) {
  Eigen::Matrix3d matrix = with_scale(settings, positions).scale * Eigen::Matrix3d::Identity();
  for (int axis = 0; axis < 3; ++axis) {
    matrix = Eigen::AngleAxisd(settings.rotate[axis] * std::numbers::pi / 180, Eigen::Vector3d::Unit(axis)) *
             matrix;
  }
  return matrix * Points(positions.colwise() - settings.origin);
}

}  // namespace lissom
