#include "host/rig/retarget.h"

#include "deploy/io/text.h"

namespace lissom {
namespace {

Triple place_of(const Skeleton& skeleton, const std::string& role) {
  return skeleton.bind[skeleton.role(role)].position;
}

Triple midway(const Triple& a, const Triple& b) { return scaled(added(a, b), 0.5); }

/// A file without a skin may leave its joints in any pose, so bones are compared in their parents' axes.
bool has_same_bones(const Skeleton& from, const Skeleton& to, const std::vector<int>& sources) {
  const auto bone = [](const Skeleton& skeleton, int joint) {
    const Pose& parent = skeleton.bind[skeleton.parents[joint]];
    return rotate(inverse(parent.rotation), added(skeleton.bind[joint].position, parent.position, -1));
  };
  return std::ranges::all_of(to.humanoid, [&](const auto& entry) {
    const int joint = entry.second, source = sources[joint];
    if (source < 0) return false;
    return joint == to.pelvis || to.parents[joint] < 0 || from.parents[source] < 0 ||
           length(added(bone(to, joint), bone(from, source), -1)) < 0.002 * to.height;
  });
}

/// The turn that points one skeleton's bone, between two roles, as the other's does after `turn`.
Quaternion aim(const Skeleton& from, const Skeleton& to, const Quaternion& turn, const std::string& role,
               const std::string& next) {
  if (std::min({from.role(role), from.role(next), to.role(role), to.role(next)}) < 0) return {0, 0, 0, 1};
  const Triple own = added(place_of(to, next), place_of(to, role), -1);
  const Triple wanted = rotate(turn, added(place_of(from, next), place_of(from, role), -1));
  if (length(own) * length(wanted) == 0) return {0, 0, 0, 1};
  const auto q =
      Eigen::Quaterniond::FromTwoVectors(Eigen::Vector3d(own.data()), Eigen::Vector3d(wanted.data()));
  return {q.x(), q.y(), q.z(), q.w()};
}

double leg_length(const Skeleton& skeleton, bool with_shin) {
  const Triple knee = place_of(skeleton, "leftLowerLeg");
  return length(added(knee, place_of(skeleton, "leftUpperLeg"), -1)) +
         (with_shin ? length(added(knee, place_of(skeleton, "leftFoot"), -1)) : 0);
}

}  // namespace

bool is_humanoid(const Skeleton& skeleton) {
  return std::ranges::all_of(
      std::array{"hips", "leftUpperLeg", "rightUpperLeg", "leftLowerLeg", "rightLowerLeg"},
      [&](const char* role) { return skeleton.role(role) >= 0; });
}

double facing_of(const Skeleton& skeleton) {
  if (!is_humanoid(skeleton)) return 0;
  const Triple left = added(place_of(skeleton, "leftUpperLeg"), place_of(skeleton, "rightUpperLeg"), -1);
  return std::atan2(-left[2], left[0]);
}

Retargeter::Retargeter(const Skeleton& from, const Skeleton& to, const std::vector<int>& needed)
    : to_(to), sources_(to.size(), -1), corrections_(to.size(), {0, 0, 0, 1}) {
  const bool same_names = from.names == to.names;  // of which some may repeat
  for (int joint = 0; joint < to.size(); ++joint) {
    const auto found =
        same_names ? from.names.begin() + joint : std::ranges::find(from.names, to.names[joint]);
    if (found == from.names.end()) continue;
    sources_[joint] = static_cast<int>(found - from.names.begin());
    corrections_[joint] = compose(from.bind[sources_[joint]].rotation, inverse(to.bind[joint].rotation));
  }
  const auto lacking = std::ranges::find_if(needed, [&](int joint) { return sources_[joint] < 0; });
  by_role_ = is_humanoid(from) && is_humanoid(to) &&
             (lacking != needed.end() || !has_same_bones(from, to, sources_));
  if (by_role_) {
    match_roles(from);
  } else if (lacking != needed.end()) {
    throw InputError(from.file(), "has no joint " + excerpt(to.names[*lacking]) +
                                      ", which the scene needs. It cannot be " +
                                      "retargeted, since no hips and legs are known in " +
                                      (is_humanoid(to) ? "it; name them in [motion.humanoid]"
                                                       : "the character; name them in [character.humanoid]"));
  }
}

void Retargeter::match_roles(const Skeleton& from) {
  std::ranges::fill(sources_, -1);
  std::ranges::fill(corrections_, Quaternion{0, 0, 0, 1});
  for (const auto& [role, joint] : to_.humanoid) sources_[joint] = from.role(role);
  turn_ = from_rotation_vector({0, facing_of(to_) - facing_of(from), 0});
  // One may be bound in an A and the other in a T. Feet are level in both.
  constexpr std::array<std::array<const char*, 3>, 5> kBones{{{"UpperArm", "UpperArm", "LowerArm"},
                                                              {"LowerArm", "LowerArm", "Hand"},
                                                              {"Hand", "LowerArm", "Hand"},
                                                              {"UpperLeg", "UpperLeg", "LowerLeg"},
                                                              {"LowerLeg", "LowerLeg", "Foot"}}};
  for (const std::string side : {"left", "right"}) {
    for (const auto& [limb, start, end] : kBones) {
      if (const int joint = to_.role(side + limb); joint >= 0)
        corrections_[joint] = aim(from, to_, turn_, side + start, side + end);
    }
  }
  thighs_ = {from.role("leftUpperLeg"), from.role("rightUpperLeg")};
  from_crotch_ = midway(place_of(from, "leftUpperLeg"), place_of(from, "rightUpperLeg"));
  to_crotch_ = midway(place_of(to_, "leftUpperLeg"), place_of(to_, "rightUpperLeg"));
  const bool shins = from.role("leftFoot") >= 0 && to_.role("leftFoot") >= 0;
  scale_ = leg_length(to_, shins) / std::max(leg_length(from, shins), 1e-9);
}

std::vector<int> Retargeter::sources() const {
  std::vector<int> read = sources_;
  std::erase(read, -1);
  return read;
}

SkeletonPose Retargeter::operator()(const SkeletonPose& skeleton_pose) const {
  const auto rotation_of = [&](int joint) {
    const Quaternion turned =
        compose(compose(turn_, skeleton_pose[sources_[joint]].rotation), inverse(turn_));
    return compose(turned, corrections_[joint]);
  };
  Pose pelvis{.position = to_.bind[to_.pelvis].position};
  if (by_role_) {
    const Triple travel = added(
        midway(skeleton_pose[thighs_[0]].position, skeleton_pose[thighs_[1]].position), from_crotch_, -1);
    pelvis.rotation = rotation_of(to_.pelvis);
    pelvis.position = added(added(to_crotch_, rotate(turn_, travel), scale_),
                            rotate(pelvis.rotation, added(pelvis.position, to_crotch_, -1)));
  }
  SkeletonPose result(to_.size());
  for (int joint = 0; joint < to_.size(); ++joint) {
    const int parent = to_.parents[joint];
    result[joint] =
        parent < 0 ? to_.carried(joint, to_.pelvis, pelvis) : to_.carried(joint, parent, result[parent]);
    if (sources_[joint] < 0) continue;
    result[joint].rotation = rotation_of(joint);
    if (!by_role_) result[joint].position = skeleton_pose[sources_[joint]].position;
  }
  return result;
}

}  // namespace lissom
