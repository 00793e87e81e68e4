#pragma once

#include <Eigen/Core>

namespace lissom {

/// The weights of the corners that give the triangle's closest point to `p`. The triangle may be flat.
Eigen::Vector3d closest_weights(const Eigen::Matrix3d& corners, const Eigen::Vector3d& p);

}  // namespace lissom
