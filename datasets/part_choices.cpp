#include "datasets/character_scene.h"

#include <ranges>
#include <set>

#include "host/rig/name_words.h"

namespace lissom {
namespace {

/// By whole words, so that a forearm is no ear and a chair no hair.
bool has_word(const std::string& name, const std::set<std::string>& wanted) {
  return std::ranges::any_of(name_words(name), [&](const std::string& word) {
    return wanted.contains(word) || (word.ends_with('s') && wanted.contains(word.substr(0, word.size() - 1)));
  });
}

bool names_what_swings(const std::string& name) {
  return names_hair(name) ||
         has_word(name, {"cape", "cloak", "mantle", "skirt", "dress", "robe", "coat", "scarf", "ribbon",
                         "sash", "apron", "veil", "tail", "ear", "antenna"});
}

}  // namespace

bool names_hair(const std::string& name) {
  return has_word(name,
                  {"hair", "ponytail", "pigtail", "twintail", "braid", "bang", "fringe", "mane", "beard"});
}

PartChoices part_choices(const Character& character) {
  const std::vector<HierarchyNode>& nodes = character.hierarchy.nodes;
  PartChoices choices;
  const auto add = [](std::vector<std::string>& names, const std::string& name) {
    if (!name.empty() && std::ranges::count(names, name) == 0) names.push_back(name);
  };
  for (const Part& part : character.parts) {
    const std::string& name = nodes[part.node].name;
    add(choices.parts, name);
    const bool suggested = names_what_swings(name) || names_what_swings(part.mesh_name);
    if (suggested) add(choices.suggested_parts, name);
    const Appearance& look = part.mesh.appearance;
    for (const int material : std::set(look.triangle_materials.begin(), look.triangle_materials.end())) {
      if (material < 0) continue;
      add(choices.materials, character.material_names[material]);
      if (!suggested && names_what_swings(character.material_names[material]))
        add(choices.suggested_parts, character.material_names[material]);
    }
  }
  Eigen::VectorXd skin = character.skin_by_node();  // with what is below each joint
  for (const int joint : character.joints | std::views::reverse) {
    if (const int parent = character.joint_over(nodes[joint].parent); parent >= 0)
      skin[parent] += skin[joint];
  }
  for (const int joint : character.joints) {
    const int parent = character.joint_over(nodes[joint].parent);
    if (skin[joint] > 0 && names_what_swings(nodes[joint].name) &&
        (parent < 0 || !names_what_swings(nodes[parent].name)))
      add(choices.suggested_bones, nodes[joint].name);
  }
  return choices;
}

}  // namespace lissom
