#include "host/driver/skinning.h"

#include <Eigen/LU>

#include "deploy/driver/joint_move.h"
#include "host/math/mat3.h"

namespace lissom {

SkinningMatrices skinning_matrices(const Rigging& rigging, const DriverPose& pose) {
  SkinningMatrices matrices = rigging.bind_matrices();
  if (pose.others().empty()) return matrices;
  const auto turn_of = [&](size_t joint) {
    const Vec3<double>* rows = &matrices[kValuesOfAJoint * joint];
    return Mat3<double>{.rows = {rows[0], rows[1], rows[2]}};
  };
  for (size_t joint = 0; joint < rigging.pivots.size(); ++joint) {
    const Vec3<double>& pivot = rigging.pivots[joint];
    const auto move = joint_move(pose.frame(), pose.others().at(joint), {pivot.x, pivot.y, pivot.z});
    for (size_t i = 0; i < kValuesOfAJoint; ++i)
      matrices[kValuesOfAJoint * joint + i] = {move[3 * i], move[3 * i + 1], move[3 * i + 2]};
  }
  Vec3<double>* capsule = matrices.data() + kValuesOfAJoint * rigging.pivots.size();
  for (const auto& [joint, shape] : rigging.capsules) {
    if (joint >= 0) {
      capsule[0] = capsule[0] + times(turn_of(joint), capsule[0]) + matrices[kValuesOfAJoint * joint + 3];
      capsule[1] = capsule[1] + times(turn_of(joint), capsule[1]);
    }
    capsule += kValuesOfACapsule;
  }
  return matrices;
}

SkinningMatrices matrices_between(const SkinningMatrices& from, const SkinningMatrices& to, double share) {
  SkinningMatrices between(from.size());
  for (size_t i = 0; i < from.size(); ++i) between[i] = (1 - share) * from[i] + share * to[i];
  return between;
}

Points skin_offsets(const Rigging& rigging, const SkinningMatrices& matrices) {
  const RigView rig = rigging.view();
  Points offsets(3, rig.vertex_count);
  for (int v = 0; v < rig.vertex_count; ++v) as_vec3(offsets)[v] = skin_offset(rig, v, matrices.data());
  return offsets;
}

Points skin_points(const Rigging& rigging, const SkinningMatrices& matrices, Points bound) {
  for (int v = 0; v < bound.cols(); ++v) {
    Vec3<double>& point = as_vec3(bound)[v];
    const Vec3<double> start = point;
    for (const SkinWeight& entry : rigging.weights_of(v))
      point = point +
              double{entry.weight} * joint_offset(&matrices[size_t{kValuesOfAJoint} * entry.joint], start);
  }
  return bound;
}

Points before_carrying(const Rigging& rigging, const SkinningMatrices& matrices, const Points& posed) {
  // Joints that turn opposite ways flatten the blend of their matrices.
  constexpr double kRidge = 0.01;
  const RigView rig = rigging.view();
  Points bound = posed;
  for (int v = 0; v < rig.vertex_count; ++v) {
    if (rigging.weights_of(v).empty()) continue;
    Eigen::Matrix3d blend = Eigen::Matrix3d::Identity();
    for (const SkinWeight& entry : rigging.weights_of(v))
      blend += entry.carrying *
               Eigen::Matrix3d::Map(&matrices[size_t{kValuesOfAJoint} * entry.joint].x).transpose();
    const Vec3<double> rest = broadcast<double>(rig.vertices[v].rest);
    const Vec3<double> left = as_vec3(posed)[v] - carried_point(rig, v, matrices.data(), rest);
    const Eigen::Matrix3d normal = blend.transpose() * blend + kRidge * Eigen::Matrix3d::Identity();
    bound.col(v) = Eigen::Vector3d::Map(&rest.x) +
                   (1 + kRidge) * (normal.inverse() * (blend.transpose() * Eigen::Vector3d::Map(&left.x)));
  }
  return bound;
}

DriverPose bind_pose_at(const Rigging& rigging, const Triple& position) {
  std::vector<Pose> others;
  others.reserve(rigging.pivots.size());
  for (const Vec3<double>& pivot : rigging.pivots)
    others.push_back({.position = added(position, {pivot.x, pivot.y, pivot.z})});
  return {{.position = position}, std::move(others)};
}

}  // namespace lissom
