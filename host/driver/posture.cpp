#include "host/driver/posture.h"

#include "host/math/mat3.h"

namespace lissom {

Posture posture_of(const Rigging& rigging, const DriverPose& pose) {
  Posture posture = rigging.bind_posture();
  if (pose.others().empty()) return posture;
  const Quaternion to_frame = inverse(pose.frame().rotation);
  const auto turn_of = [&](size_t joint) {
    const Vec3<double>* rows = &posture[kValuesOfAJoint * joint];
    return Mat3<double>{.rows = {rows[0], rows[1], rows[2]}};
  };
  for (size_t joint = 0; joint < rigging.pivots.size(); ++joint) {
    const Pose& own = pose.others().at(joint);
    const Rotation m = to_matrix(compose(to_frame, own.rotation));
    const auto [x, y, z] = rotate(to_frame, added(own.position, pose.frame().position, -1));
    Vec3<double>* move = &posture[kValuesOfAJoint * joint];
    move[0] = {m[0] - 1, m[1], m[2]};
    move[1] = {m[3], m[4] - 1, m[5]};
    move[2] = {m[6], m[7], m[8] - 1};
    move[3] = Vec3<double>{x, y, z} - rigging.pivots[joint] - times(turn_of(joint), rigging.pivots[joint]);
  }
  Vec3<double>* capsule = posture.data() + kValuesOfAJoint * rigging.pivots.size();
  for (const auto& [joint, shape] : rigging.capsules) {
    if (joint >= 0) {
      capsule[0] = capsule[0] + times(turn_of(joint), capsule[0]) + posture[kValuesOfAJoint * joint + 3];
      capsule[1] = capsule[1] + times(turn_of(joint), capsule[1]);
    }
    capsule += kValuesOfACapsule;
  }
  return posture;
}

Posture posture_between(const Posture& from, const Posture& to, double share) {
  Posture between(from.size());
  for (size_t i = 0; i < from.size(); ++i) between[i] = (1 - share) * from[i] + share * to[i];
  return between;
}

Points skin_offsets(const Rigging& rigging, const Posture& posture) {
  const RigView rig = rigging.view();
  Points offsets(3, rig.vertex_count);
  for (int v = 0; v < rig.vertex_count; ++v) as_vec3(offsets)[v] = skin_offset(rig, v, posture.data());
  return offsets;
}

DriverPose bind_pose_at(const Rigging& rigging, const Triple& position) {
  std::vector<Pose> others;
  others.reserve(rigging.pivots.size());
  for (const Vec3<double>& pivot : rigging.pivots)
    others.push_back({.position = added(position, {pivot.x, pivot.y, pivot.z})});
  return {{.position = position}, std::move(others)};
}

}  // namespace lissom
