#pragma once

#include <lissom/lissom.h>

#include "deploy/math/pose.h"

namespace lissom {

inline Pose from_c_pose(const lissom_pose& pose) {
  return {.position = std::to_array(pose.position), .rotation = std::to_array(pose.rotation)};
}

inline lissom_pose to_c_pose(const Pose& pose) {
  const auto& [p, q] = pose;
  return {{p[0], p[1], p[2]}, {q[0], q[1], q[2], q[3]}};
}

/// From the model's axes to the caller's, and back: each is its own inverse.
inline Triple in_axes(lissom_axes axes, const Triple& v) {
  if (axes == LISSOM_AXES_Y_Z_SWAPPED) return {v[0], v[2], v[1]};
  return {axes == LISSOM_AXES_X_MIRRORED ? -v[0] : v[0], v[1], axes == LISSOM_AXES_Z_MIRRORED ? -v[2] : v[2]};
}

inline Pose in_axes(lissom_axes axes, const Pose& pose) {
  if (axes == LISSOM_AXES_MODEL) return pose;
  const auto [x, y, z, w] = pose.rotation;
  const Triple axis = in_axes(axes, Triple{-x, -y, -z});  // a mirror reverses the sense of a turn
  return {.position = in_axes(axes, pose.position), .rotation = {axis[0], axis[1], axis[2], w}};
}

}  // namespace lissom
