#include "host/rig/humanoid.h"

#include <set>

#include "host/rig/name_words.h"

namespace lissom {
namespace {

using Spellings = std::map<std::string, std::set<std::string>>;

const Spellings& limb_spellings() {
  static const Spellings kLimbs{{"Shoulder", {"shoulder", "clavicle", "collar"}},
                                {"UpperArm", {"upperarm", "arm"}},
                                {"LowerArm", {"lowerarm", "forearm", "elbow"}},
                                {"Hand", {"hand", "wrist"}},
                                {"UpperLeg", {"upperleg", "upleg", "thigh"}},
                                {"LowerLeg", {"lowerleg", "leg", "shin", "calf", "knee"}},
                                {"Foot", {"foot", "ankle"}},
                                {"Toes", {"toes", "toe", "toebase", "ball"}}};
  return kLimbs;
}

struct BoneName {
  std::string side;  // "left", "right" or empty
  std::string stem;  // in lower case, without numbers, punctuation or a rig's prefix
};

BoneName parse_bone_name(std::string_view name) {
  static const std::set<std::string> kPrefixes{"def", "mixamorig", "j", "bip", "c", "armature"};
  name.remove_prefix(name.find_last_of(":|") + 1);
  BoneName bone;
  for (const std::string& word : name_words(name)) {
    if (word == "l" || word == "left") {
      bone.side = "left";
    } else if (word == "r" || word == "right") {
      bone.side = "right";
    } else if (!kPrefixes.contains(word)) {
      bone.stem += word;
    }
  }
  return bone;
}

/// Empty if the name alone does not tell.
std::string role_named(const BoneName& bone) {
  if (bone.side.empty()) {
    if (bone.stem == "hips" || bone.stem == "hip" || bone.stem == "pelvis") return "hips";
    return bone.stem == "neck" || bone.stem == "head" ? bone.stem : "";
  }
  for (const auto& [limb, spellings] : limb_spellings()) {
    if (spellings.contains(bone.stem)) return bone.side + limb;
  }
  return "";
}

/// Older rigs name a bone for the joint that it turns about, so a thigh is a "hip" and an upper arm a
/// "shoulder".
void add_upper_limbs(const NodeHierarchy& hierarchy, const std::vector<int>& joints, Humanoid& roles) {
  for (const std::string side : {"left", "right"}) {
    for (const auto& [limb, stem] :
         {std::pair<std::string, const char*>{"Leg", "hip"}, {"Arm", "shoulder"}}) {
      const auto lower = roles.find(side + "Lower" += limb);
      if (lower == roles.end()) continue;
      const int upper = hierarchy.nodes[lower->second].parent;
      if (std::ranges::count(joints, upper) == 0 || parse_bone_name(hierarchy.nodes[upper].name).stem != stem)
        continue;
      std::erase_if(roles, [&](const auto& role) { return role.second == upper; });
      roles.try_emplace(side + "Upper" += limb, upper);
    }
  }
}

/// Rigs number their spines in every way, so these roles go by where the limbs branch off.
void add_trunk(const NodeHierarchy& hierarchy, const std::vector<int>& joints, Humanoid& roles) {
  const auto joints_to = [&](int node) {
    std::vector<int> line = hierarchy.lineage(node);
    std::erase_if(line, [&](int step) { return std::ranges::count(joints, step) == 0; });
    return line;
  };
  const auto shared = [&](const std::string& limb) {
    std::vector<int> line = joints_to(roles.at("left" + limb));
    line.erase(std::ranges::mismatch(line, joints_to(roles.at("right" + limb))).in1, line.end());
    return line;
  };
  if (const std::vector<int> line = shared("UpperLeg"); !line.empty()) roles.try_emplace("hips", line.back());
  if (!roles.contains("hips") || !roles.contains("head")) return;

  const std::vector<int> to_head = joints_to(roles["head"]);
  auto joint = std::ranges::mismatch(to_head, joints_to(roles["hips"])).in1;
  const auto past_chest = std::ranges::mismatch(to_head, shared("UpperArm")).in1;
  if (past_chest < to_head.end() - 1) roles.try_emplace("neck", *past_chest);
  std::vector<int> spine;
  for (; joint < past_chest && *joint != roles["head"]; ++joint) {
    if (roles.contains("neck") && *joint == roles["neck"]) break;
    spine.push_back(*joint);
  }
  if (!spine.empty()) roles["spine"] = spine.front();
  if (spine.size() >= 2) roles["chest"] = spine[spine.size() / 2];
  if (spine.size() >= 3) roles["upperChest"] = spine.back();
}

}  // namespace

const std::vector<std::string>& humanoid_roles() {
  static const std::vector<std::string> kRoles = [] {
    std::vector<std::string> roles{"hips", "spine", "chest", "upperChest", "neck", "head"};
    for (const char* side : {"left", "right"}) {
      for (const auto& [limb, spellings] : limb_spellings()) roles.push_back(side + limb);
    }
    return roles;
  }();
  return kRoles;
}

bool is_humanoid_role(const std::string& name) { return std::ranges::count(humanoid_roles(), name) > 0; }

Humanoid guess_humanoid(const NodeHierarchy& hierarchy, const std::vector<int>& joints) {
  Humanoid roles;
  int last_spine = -1;
  for (const int joint : joints) {
    const BoneName bone = parse_bone_name(hierarchy.nodes[joint].name);
    // The outermost wins: the others are twist bones and ends.
    if (const std::string role = role_named(bone); !role.empty()) roles.try_emplace(role, joint);
    if (bone.stem == "spine") last_spine = joint;
  }
  add_upper_limbs(hierarchy, joints, roles);
  const auto has = [&](const char* role) { return roles.contains(role); };
  if (!std::ranges::all_of(std::array{"leftUpperArm", "rightUpperArm", "leftUpperLeg", "rightUpperLeg",
                                      "leftLowerLeg", "rightLowerLeg"},
                           has)) {
    return {};
  }
  if (last_spine >= 0) roles.try_emplace("head", last_spine);  // as Rigify calls it
  add_trunk(hierarchy, joints, roles);
  return has("hips") && has("head") ? roles : Humanoid{};
}

}  // namespace lissom
