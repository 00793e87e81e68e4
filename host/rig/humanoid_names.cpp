// Roles from what joints are called. Words that a rig's limbs share, such as a prefix, count for nothing, and
// any other unknown word marks a helper: a twist bone, an IK target or a ribbon.

#include "host/rig/humanoid.h"

#include <algorithm>
#include <cmath>

#include "host/rig/bone_name.h"

namespace lissom {
namespace {

class NamedJoints {
 public:
  explicit NamedJoints(const JointTree& tree) : tree_(tree), bearing_(tree.bearing()) {
    std::map<std::string, std::set<std::string>> parts_with;
    for (const JointTree::Joint& joint : tree.joints) {
      const BoneName& name = names_.emplace_back(parse_bone_name(joint.name));
      for (const std::string& word : name.other_words) {
        if (!name.part.empty()) parts_with[word].insert(name.part);
      }
    }
    for (const auto& [word, parts] : parts_with) spreads_[word] = static_cast<double>(parts.size());
  }

  /// Both bones of that limb on both sides, or none.
  void add_limb(const std::string& limb, const std::string& joint_word, Humanoid& roles) {
    Humanoid found;
    for (const std::string side : {"left", "right"}) {
      const auto [upper, lower] = best_pair(side, limb, joint_word);
      if (upper < 0) return;
      found[side + "Upper" += limb] = upper;
      found[side + "Lower" += limb] = lower;
    }
    for (const auto& [role, joint] : found) {
      roles[role] = joint;
      shared_.insert(names_[joint].other_words.begin(), names_[joint].other_words.end());
    }
  }

  /// The plainest name for that role, and of equals the outermost. One that `fits` the tree may have a word
  /// more.
  template <class Fits>
  void add(const std::string& role, const std::string& side, const std::set<std::string>& parts,
           const Fits& fits, Humanoid& roles) const {
    double least = INFINITY;
    for (int joint = 0; joint < tree_.size(); ++joint) {
      const BoneName& name = names_[joint];
      const auto has_role = [&](const auto& entry) { return entry.second == joint && entry.first != role; };
      if (name.side != side || !parts.contains(name.part) || std::ranges::any_of(roles, has_role)) continue;
      // Single letters mark the middle, as in "Hips_M".
      const auto strays = std::ranges::count_if(name.other_words, [&](const std::string& word) {
        return word.size() > 1 && !shared_.contains(word);
      });
      const bool fitting = fits(joint);
      const double cost = static_cast<double>(strays) + (fitting ? 0 : 1.5) + 0.1 * doubt(joint);
      if (strays > 1 || (strays > 0 && !fitting && !role.ends_with("Foot")) || cost >= least) continue;
      least = cost;
      roles[role] = joint;
    }
  }

 private:
  /// A word that goes with many parts of the body says little.
  double doubt(int joint) const {
    double sum = bearing_[joint] ? 0 : 2;
    for (const std::string& word : names_[joint].other_words) sum += 1 / spreads_.at(word);
    return sum;
  }

  /// Some rigs name a bone for the joint that it turns about, so a thigh is a "hip". A bare "arm" or "leg"
  /// may be either bone.
  std::pair<int, int> best_pair(const std::string& side, const std::string& limb,
                                const std::string& joint_word) const {
    const std::map<std::string, double> uppers{{"Upper" + limb, 0}, {limb, 0.3}, {joint_word, 0.6}},
        lowers{{"Lower" + limb, 0}, {limb, 0.4}};
    std::pair best(-1, -1);
    double least = INFINITY;
    for (int upper = 0; upper < tree_.size(); ++upper) {
      const std::string& upper_part = names_[upper].part;
      if (names_[upper].side != side || !uppers.contains(upper_part)) continue;
      for (int lower = 0; lower < tree_.size(); ++lower) {
        const std::string& lower_part = names_[lower].part;
        if (names_[lower].side != side || !lowers.contains(lower_part)) continue;
        if (lower_part == limb && upper_part != "Upper" + limb) continue;  // only its shape can tell
        const double cost = uppers.at(upper_part) + lowers.at(lower_part) + doubt(upper) + doubt(lower) +
                            (tree_.is_under(lower, upper) ? 0 : 1.5);
        if (cost >= least) continue;
        least = cost;
        best = {upper, lower};
      }
    }
    return best;
  }

  const JointTree& tree_;
  std::vector<bool> bearing_;
  std::vector<BoneName> names_;
  std::map<std::string, double> spreads_;  // how many parts of the body a word goes with
  std::set<std::string> shared_;           // by the limbs that are found
};

}  // namespace

Humanoid limbs_by_name(const JointTree& tree) {
  NamedJoints named(tree);
  Humanoid roles;
  named.add_limb("Leg", "Hip", roles);
  named.add_limb("Arm", "Shoulder", roles);
  for (const std::string side : {"left", "right"}) {
    for (const auto& [part, above] :
         {std::pair{"Hand", "LowerArm"}, {"Foot", "LowerLeg"}, {"Toes", "Foot"}}) {
      const auto carrier = roles.find(side + above);
      if (carrier == roles.end()) continue;
      named.add(
          side + part, side, {part}, [&](int joint) { return tree.is_under(joint, carrier->second); }, roles);
    }
    if (const auto arm = roles.find(side + "UpperArm"); arm != roles.end()) {
      named.add(
          side + "Shoulder", side, {"Shoulder", "Clavicle"},
          [&](int joint) { return tree.is_under(arm->second, joint); }, roles);
      if (const auto found = roles.find(side + "Shoulder");
          found != roles.end() && tree.is_under(found->second, arm->second))
        roles.erase(found);
    }
  }
  const auto leg = roles.find("leftUpperLeg");
  named.add(
      "hips", "", {"Hip"}, [&](int joint) { return leg != roles.end() && tree.is_under(leg->second, joint); },
      roles);
  named.add("head", "", {"Head"}, [](int) { return true; }, roles);
  if (const auto head = roles.find("head"); head != roles.end())
    named.add("neck", "", {"Neck"}, [&](int joint) { return tree.is_under(head->second, joint); }, roles);
  return roles;
}

}  // namespace lissom
