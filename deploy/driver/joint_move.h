#pragma once

#include "deploy/format/skeleton_data.h"

namespace lissom {

/// One joint's skinning matrix. Both poses have their joint's place, and how it has turned since the bind
/// pose. `pivot` is the joint's place at rest, in the driver's frame.
inline std::array<double, kMatrixValues> joint_move(const Pose& frame, const Pose& joint,
                                                    const Triple& pivot) {
  const Quaternion to_frame = inverse(frame.rotation);
  const Rotation m = to_matrix(compose(to_frame, joint.rotation));
  const Triple place = rotate(to_frame, added(joint.position, frame.position, -1));
  std::array<double, kMatrixValues> move{};
  for (size_t i = 0; i < m.size(); ++i) move[i] = m[i] - (i % 4 == 0 ? 1 : 0);
  for (size_t i = 0; i < 3; ++i)
    move[9 + i] = place[i] - (m[3 * i] * pivot[0] + m[3 * i + 1] * pivot[1] + m[3 * i + 2] * pivot[2]);
  return move;
}

/// From a joint's pose as an engine reports it, to its place and how it has turned since `bind`; and back.
inline Pose since_bind(const Pose& pose, const Pose& bind) {
  return {.position = pose.position, .rotation = compose(pose.rotation, inverse(bind.rotation))};
}
inline Pose as_reported(const Pose& pose, const Pose& bind) {
  return {.position = pose.position, .rotation = compose(pose.rotation, bind.rotation)};
}

}  // namespace lissom
