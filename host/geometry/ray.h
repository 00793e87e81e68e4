#pragma once

#include <Eigen/Geometry>

#include "host/mesh/mesh.h"

namespace lissom {

/// How far along `direction`, in its lengths, a ray meets either side of that triangle. Infinite if it
/// misses.
inline double ray_distance(const Eigen::Vector3d& start, const Eigen::Vector3d& direction, const Points& x,
                           const Face& face) {
  constexpr double kEdge = 1e-9;  // so that none slips between two triangles
  const Eigen::Vector3d a = x.col(face[1]) - x.col(face[0]), b = x.col(face[2]) - x.col(face[0]),
                        from = start - x.col(face[0]);
  const Eigen::Vector3d across = direction.cross(b), lifted = from.cross(a);
  const double scale = 1 / a.dot(across), u = scale * from.dot(across), v = scale * direction.dot(lifted),
               distance = scale * b.dot(lifted);
  return u >= -kEdge && v >= -kEdge && u + v <= 1 + kEdge && distance >= 0 ? distance : INFINITY;
}

/// Whether it meets any of them within `reach`.
inline bool ray_meets(const Eigen::Vector3d& start, const Eigen::Vector3d& direction, double reach,
                      const Points& x, const std::vector<Face>& faces) {
  return std::ranges::any_of(
      faces, [&](const Face& face) { return ray_distance(start, direction, x, face) < reach; });
}

}  // namespace lissom
