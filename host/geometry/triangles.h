#pragma once

#include <Eigen/Core>
#include "host/mesh/mesh.h"

namespace lissom {

/// The weights of the corners that give the triangle's closest point to `p`. The triangle may be flat.
Eigen::Vector3d closest_weights(const Eigen::Matrix3d& corners, const Eigen::Vector3d& p);

/// The pairs of triangles that pass through each other and share no vertex.
int count_self_crossings(const Points& positions, const std::vector<Face>& triangles);

}  // namespace lissom
