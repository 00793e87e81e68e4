#include "host/rig/humanoid.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <array>

#include "host/rig/bone_name.h"

namespace lissom {
namespace {

using Path = std::vector<int>;

const std::vector<std::pair<std::string, std::string>>& role_tree() {
  static const auto kTree = [] {
    std::vector<std::pair<std::string, std::string>> tree;
    const auto add_chain = [&](std::string above, const std::string& side,
                               std::initializer_list<const char*> parts) {
      for (const char* part : parts) above = tree.emplace_back(std::string(side).append(part), above).first;
    };
    add_chain("", "", {"hips", "spine", "chest", "upperChest", "neck", "head"});
    for (const char* side : {"left", "right"}) {
      add_chain("upperChest", side, {"Shoulder", "UpperArm", "LowerArm", "Hand"});
      add_chain("hips", side, {"UpperLeg", "LowerLeg", "Foot", "Toes"});
    }
    return tree;
  }();
  return kTree;
}

Eigen::Vector3d middle_of(const JointTree& tree, const Humanoid& roles, const std::string& limb) {
  return (tree.joints[roles.at("left" + limb)].place + tree.joints[roles.at("right" + limb)].place) / 2;
}

/// A beast's rig may have a human's names. Only a skin says that a pose is the bind pose.
bool is_on_all_fours(const JointTree& tree, const Humanoid& roles) {
  if (std::ranges::none_of(tree.joints, [](const auto& joint) { return joint.skin > 0; })) return false;
  const auto along = [&](const char* from, const char* to) {
    return (middle_of(tree, roles, to) - middle_of(tree, roles, from)).normalized();
  };
  return std::abs(along("UpperLeg", "UpperArm").y()) < 0.4 && along("UpperLeg", "LowerLeg").y() < -0.5;
}

bool stands_upright(const JointTree& tree, const Humanoid& roles) {
  Eigen::AlignedBox3d box;
  for (const JointTree::Joint& joint : tree.joints) box.extend(joint.place);
  return box.sizes().y() > 1.5 * std::max(box.sizes().x(), box.sizes().z()) &&
         middle_of(tree, roles, "UpperLeg").y() < box.min().y() + 0.75 * box.sizes().y();
}

/// Where the legs branch off, unless that is a root on the ground. Then it is the trunk's nearest joint to
/// them.
int unnamed_hips(const JointTree& tree, const Humanoid& roles) {
  const int fork = tree.fork_of(roles.at("leftUpperLeg"), roles.at("rightUpperLeg"));
  const Eigen::Vector3d crotch = middle_of(tree, roles, "UpperLeg");
  const auto gap = [&](int joint) { return (tree.joints[joint].place - crotch).norm(); };
  if (!roles.contains("leftUpperArm") ||
      (fork >= 0 && gap(fork) <= (middle_of(tree, roles, "LowerLeg") - crotch).norm()))
    return fork;
  const Path trunk = tree.path_to(tree.fork_of(roles.at("leftUpperArm"), roles.at("rightUpperArm")));
  return trunk.empty() ? fork : std::ranges::min(trunk, {}, gap);
}

/// Rigify calls it the last of the spine. Otherwise it is in the middle above the shoulders, and has more
/// skin than the neck, or more joints on it.
int unnamed_head(const JointTree& tree, const Humanoid& roles) {
  const int chest = tree.fork_of(roles.at("leftUpperArm"), roles.at("rightUpperArm"));
  const Eigen::Vector3d left = tree.joints[roles.at("leftUpperArm")].place,
                        middle = middle_of(tree, roles, "UpperArm");
  std::vector<int> children(tree.size());
  for (const JointTree::Joint& joint : tree.joints) {
    if (joint.parent >= 0) ++children[joint.parent];
  }
  int head = -1;
  std::tuple<bool, double, int, int> best;
  for (int joint = 0; joint < tree.size(); ++joint) {
    const auto& [name, parent, place, skin] = tree.joints[joint];
    if (joint == chest || !tree.is_under(joint, chest)) continue;
    const bool spine = parse_bone_name(name).part == "Spine";
    const bool central = std::abs((place - middle).dot(left - middle)) < 0.2 * (left - middle).squaredNorm();
    if (!spine && !(central && place.y() > middle.y())) continue;
    if (const std::tuple claim(spine, spine ? 0 : skin, spine ? 0 : children[joint], joint);
        head < 0 || claim > best) {
      best = claim;
      head = joint;
    }
  }
  // With no skin to tell, a lone end above the neck is the head, and not its tip.
  const auto& [spine, skin, branches, joint] = best;
  if (head < 0 || spine || skin > 0 || branches != 1 || tree.joints[head].parent != chest) return head;
  return static_cast<int>(std::ranges::find(tree.joints, head, &JointTree::Joint::parent) -
                          tree.joints.begin());
}

/// Rigs number their spines in every way, so these roles go by where the limbs branch off.
void add_trunk(const JointTree& tree, Humanoid& roles) {
  const bool arms = roles.contains("leftUpperArm");
  if (const int head = arms && !roles.contains("head") ? unnamed_head(tree, roles) : -1; head >= 0)
    roles["head"] = head;
  const int chest = arms ? tree.fork_of(roles["leftUpperArm"], roles["rightUpperArm"]) : -1;
  const int top = roles.contains("head") ? roles["head"] : chest;
  if (top < 0) return;
  Path spine = tree.path_to(top);
  spine.erase(spine.begin(), std::ranges::mismatch(spine, tree.path_to(roles["hips"])).in1);
  if (roles.contains("head") && !spine.empty()) spine.pop_back();
  auto neck = std::ranges::find(spine, roles.contains("neck") ? roles["neck"] : -1);
  if (neck == spine.end() && arms) {
    const auto fork = std::ranges::find(spine, chest);
    const double shoulders = middle_of(tree, roles, "UpperArm").y();
    neck = fork != spine.end() ? fork + 1 : std::ranges::find_if(spine, [&](int joint) {
      return tree.joints[joint].place.y() > shoulders;
    });
    if (neck != spine.end()) roles.try_emplace("neck", *neck);
  }
  spine.erase(neck, spine.end());
  if (!spine.empty()) roles["spine"] = spine.front();
  if (spine.size() >= 2) roles["chest"] = spine[spine.size() / 2];
  if (spine.size() >= 3) roles["upperChest"] = spine.back();
}

}  // namespace

const std::vector<std::string>& humanoid_roles() {
  static const std::vector<std::string> kRoles = [] {
    std::vector<std::string> roles;
    for (const auto& [role, above] : role_tree()) roles.push_back(role);
    return roles;
  }();
  return kRoles;
}

bool is_humanoid_role(const std::string& name) { return std::ranges::count(humanoid_roles(), name) > 0; }

std::string role_above(const std::string& role) {
  return std::ranges::find(role_tree(), role, &std::pair<std::string, std::string>::first)->second;
}

bool JointTree::is_under(int joint, int ancestor) const {
  while (joint > ancestor) joint = joints[joint].parent;
  return joint == ancestor && joint >= 0;
}

std::vector<int> JointTree::path_to(int joint) const {
  Path path;
  for (; joint >= 0; joint = joints[joint].parent) path.push_back(joint);
  std::ranges::reverse(path);
  return path;
}

int JointTree::fork_of(int a, int b) const {
  while (a != b) {
    int& deeper = a > b ? a : b;
    deeper = joints[deeper].parent;
  }
  return a;
}

std::vector<bool> JointTree::bearing() const {
  std::vector<bool> bears(size(),
                          std::ranges::none_of(joints, [](const Joint& joint) { return joint.skin > 0; }));
  for (int joint = size() - 1; joint >= 0; --joint) {
    if (joints[joint].skin > 0) bears[joint] = true;
    if (bears[joint] && joints[joint].parent >= 0) bears[joints[joint].parent] = true;
  }
  return bears;
}

Humanoid guess_humanoid(const JointTree& tree) {
  Humanoid roles = limbs_by_name(tree);
  if (!roles.contains("leftUpperLeg") || !roles.contains("leftUpperArm")) {
    const Humanoid shaped = limbs_by_shape(tree);
    const bool legs = roles.contains("leftUpperLeg"), arms = roles.contains("leftUpperArm");
    for (const auto& [role, joint] : shaped) {
      const bool of_arm = role.ends_with("Arm") || role.ends_with("Shoulder") || role.ends_with("Hand");
      if (!(of_arm ? arms : legs)) roles.try_emplace(role, joint);
    }
  }
  if (!roles.contains("leftUpperLeg")) return {};
  if (roles.contains("leftUpperArm") ? is_on_all_fours(tree, roles) : !stands_upright(tree, roles)) return {};
  if (const int hips = unnamed_hips(tree, roles); hips >= 0) roles.try_emplace("hips", hips);
  if (!roles.contains("hips")) return {};
  add_trunk(tree, roles);
  return roles;
}

}  // namespace lissom
