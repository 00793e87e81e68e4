#include "host/rig/retarget.h"

#include <numbers>

#include "deploy/io/text.h"
#include "host/rig/bone_name.h"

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
    // Clips move what does not hang on its parent, as they do the hips.
    return joint == to.pelvis || to.parents[joint] < 0 || to.parents[joint] != to.hangs_on[joint] ||
           from.parents[source] < 0 ||
           length(added(bone(to, joint), bone(from, source), -1)) < 0.002 * to.height;
  });
}

/// For each joint of `to`, its namesake in `from`, or -1. Tools put their own prefix before a rig's names,
/// and rewrite their punctuation.
std::vector<int> namesakes(const Skeleton& from, const Skeleton& to) {
  const auto bare_names = [](const Skeleton& skeleton) {
    std::vector<std::string> names;
    names.reserve(skeleton.names.size());
    for (const std::string& name : skeleton.names) names.emplace_back(without_namespace(name));
    // The prefix of the hips, if a leg has it too.
    std::string_view hips, leg;
    if (is_humanoid(skeleton)) {
      hips = names[skeleton.role("hips")];
      leg = names[skeleton.role("leftUpperLeg")];
    }
    const std::string_view shared(hips.begin(), std::ranges::mismatch(hips, leg).in1);
    const std::string prefix(shared.substr(0, shared.find_last_of("_- .") + 1));
    for (std::string& name : names) {
      if (name.starts_with(prefix)) name.erase(0, prefix.size());
      std::erase_if(name, [](unsigned char letter) { return letter < 0x80 && std::isalnum(letter) == 0; });
    }
    return names;
  };
  const std::vector<std::string> offered = bare_names(from), wanted = bare_names(to);
  std::vector<int> sources(to.size(), -1);
  for (int joint = 0; joint < to.size(); ++joint) {
    auto found = std::ranges::find(from.names, to.names[joint]) - from.names.begin();
    if (found == from.size() && std::ranges::count(offered, wanted[joint]) == 1)
      found = std::ranges::find(offered, wanted[joint]) - offered.begin();
    if (found < from.size()) sources[joint] = static_cast<int>(found);
  }
  return sources;
}

Eigen::Vector3d between(const Skeleton& skeleton, const std::string& from, const std::string& to) {
  return Eigen::Vector3d(added(place_of(skeleton, to), place_of(skeleton, from), -1).data());
}

/// The top of the trunk that both have; the hips if they share none of it.
std::string top_of_trunk(const Skeleton& a, const Skeleton& b, std::string role = "head") {
  while (std::min(a.role(role), b.role(role)) < 0) role = role_above(role);
  return role;
}

/// In a T or an A, the legs are straight and alike, and the trunk is upright.
bool stands_at_rest(const Skeleton& skeleton) {
  constexpr double kStraight = 0.94, kUpright = 0.966;  // cosines of 20 and 15 degrees
  const Eigen::Vector3d left = between(skeleton, "rightUpperLeg", "leftUpperLeg").normalized();
  for (const auto& [start, end] :
       {std::pair<std::string, std::string>{"UpperLeg", "LowerLeg"}, {"LowerLeg", "Foot"}}) {
    if (std::min(skeleton.role("left" + end), skeleton.role("right" + end)) < 0) continue;
    const Eigen::Vector3d one = between(skeleton, "left" + start, "left" + end).normalized(),
                          other = between(skeleton, "right" + start, "right" + end).normalized();
    if (-one.y() < kStraight || one.dot(other - 2 * other.dot(left) * left) < kUpright) return false;
  }
  const std::string top = top_of_trunk(skeleton, skeleton);
  return top == "hips" || between(skeleton, "hips", top).normalized().y() > kUpright;
}

/// The axes of a bone of the trunk, which runs between those roles, from its direction and the body's sides.
Eigen::Quaterniond trunk_axes(const Skeleton& skeleton, const std::string& start, const std::string& end,
                              const std::string& limb) {
  const Eigen::Vector3d up = between(skeleton, start, end).normalized();
  const Eigen::Vector3d front = between(skeleton, "right" + limb, "left" + limb).cross(up).normalized();
  Eigen::Matrix3d axes;
  axes << up.cross(front), up, front;
  return front.isZero() ? Eigen::Quaterniond::Identity() : Eigen::Quaterniond(axes).normalized();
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
    : to_(to), sources_(namesakes(from, to)), corrections_(to.size(), {0, 0, 0, 1}) {
  for (int joint = 0; joint < to.size(); ++joint) {
    if (sources_[joint] >= 0)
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
  constexpr double kQuarterTurn = std::numbers::pi / 2;
  posed_ = !stands_at_rest(from);
  // In a stride the hips are turned off the way that the body faces.
  const double facing = posed_ ? kQuarterTurn * std::round(facing_of(from) / kQuarterTurn) : facing_of(from);
  turn_ = from_rotation_vector({0, facing_of(to_) - facing, 0});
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
  if (posed_) match_pose(from);
}

/// The pose that a file was saved in is no rest, so the trunk and the feet are aimed as the limbs are, and
/// the hips' height is taken from the ground.
void Retargeter::match_pose(const Skeleton& from) {
  from_crotch_[1] = to_crotch_[1] / std::max(scale_, 1e-9);
  const auto both_have = [&](const std::string& role) {
    return std::min(from.role(role), to_.role(role)) >= 0;
  };
  const bool arms = both_have("leftUpperArm") && both_have("rightUpperArm");
  const std::string top = top_of_trunk(from, to_, "neck");
  for (const std::string role : {"hips", "spine", "chest", "upperChest", "neck", "head"}) {
    if (!both_have(role) || top == "hips") continue;
    // Rigs curve their spines in their own ways, so each bone takes the lean of a longer stretch.
    const bool low = role == "hips" || role == "spine", skull = role == "neck" || role == "head";
    const std::string start =
        low || role == top ? "hips" : top_of_trunk(from, to_, skull ? "chest" : "spine");
    const std::string end = skull                                  ? top_of_trunk(from, to_)
                            : role == "hips" && both_have("chest") ? "chest"
                                                                   : top;
    const std::string limb = low || !arms ? "UpperLeg" : "UpperArm";
    const Eigen::Quaterniond q = Eigen::Quaterniond(turn_.data()) * trunk_axes(from, start, end, limb) *
                                 trunk_axes(to_, start, end, limb).conjugate();
    corrections_[to_.role(role)] = {q.x(), q.y(), q.z(), q.w()};
  }
  for (const std::string side : {"left", "right"}) {
    if (both_have(side + "Shoulder"))
      corrections_[to_.role(side + "Shoulder")] =
          corrections_[to_.role(top_of_trunk(from, to_, "upperChest"))];
    for (const char* part : {"Foot", "Toes"}) {
      if (both_have(side + part))
        corrections_[to_.role(side + part)] = aim(from, to_, turn_, side + "Foot", side + "Toes");
    }
  }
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
  for (const int joint : to_.order) {
    const int parent = to_.hangs_on[joint];
    result[joint] =
        parent < 0 ? to_.carried(joint, to_.pelvis, pelvis) : to_.carried(joint, parent, result[parent]);
    if (sources_[joint] < 0) continue;
    result[joint].rotation = rotation_of(joint);
    if (!by_role_) result[joint].position = skeleton_pose[sources_[joint]].position;
  }
  return result;
}

}  // namespace lissom
