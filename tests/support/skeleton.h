#pragma once

#include <Eigen/Geometry>

#include "host/driver/skinning.h"
#include "tests/support/bodies.h"

namespace lissom {

// A skeleton for the small specimens: beside the frame, one joint that shares the skin, and a leg that kicks.

inline const Vec3<double> kKneePivot{0.02, 0, 0.09};

inline double share_on_joint(const Eigen::Vector3d& rest) { return std::clamp(0.5 + 4 * rest.x(), 0.0, 1.0); }

inline Specimen on_skeleton(Specimen specimen, float leash = 0.06F, ContactLaw law = {0.02F, 300},
                            float leg_length = 0.3F) {
  Rigging rigging{.law = law,
                  .leash = leash,
                  .pivots = {{0, 0, 0}, kKneePivot},
                  .capsules = {{1, {broadcast<float>(kKneePivot), {0, -leg_length, 0}, 0.04F}}},
                  .radii = {0.04F}};
  for (const auto& rest : specimen.body.rest.positions.colwise()) {
    rigging.weights.push_back({0, static_cast<float>(share_on_joint(rest))});
    rigging.vertices.push_back({broadcast<float>(Vec3<double>{rest.x(), rest.y(), rest.z()}),
                                static_cast<int>(rigging.weights.size())});
  }
  specimen.body.rigging = specimen.body.visible_rigging = std::make_shared<const Rigging>(rigging);
  return specimen;
}

/// The first joint sways, and the leg swings through the specimen's place by up to `kick` radians.
inline Clip with_joints(Clip clip, double kick = 0.4) {
  for (size_t frame = 0; frame < clip.size(); ++frame) {
    const Pose root = clip[frame].frame();
    const double swing = std::pow(std::sin(0.15 * static_cast<double>(frame)), 2);
    const auto child = [&](const Triple& place, const Triple& turn) {
      return Pose{added(root.position, rotate(root.rotation, place)),
                  compose(root.rotation, from_rotation_vector(turn))};
    };
    clip[frame] = {root,
                   {child({0, 0.01 * swing, 0}, {0.1 * swing, 0.3 * swing, 0}),
                    child({kKneePivot.x, kKneePivot.y, kKneePivot.z}, {kick * swing, 0, 0})}};
  }
  return clip;
}

/// In the world, from the definition of skinning. The weights go by `rest`, which is also the default
/// `shape`.
inline Points skinned_in_world(const Points& rest, const DriverPose& pose, const Points& shape = {}) {
  const auto carry = [](const Pose& joint, const Eigen::Vector3d& point) -> Eigen::Vector3d {
    return Eigen::Quaterniond(joint.rotation.data()) * point + Eigen::Vector3d(joint.position.data());
  };
  Points world = shape.size() > 0 ? shape : rest;
  for (int v = 0; v < world.cols(); ++v) {
    auto point = world.col(v);
    const double share = share_on_joint(rest.col(v));
    point = (1 - share) * carry(pose.frame(), point) + share * carry(pose.others()[0], point);
  }
  return world;
}

}  // namespace lissom
