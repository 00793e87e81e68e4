#include "tools/export/vrm_edits.h"

#include <algorithm>
#include <utility>

namespace lissom {
namespace {

/// Null if it is not there, or is no list or table.
nlohmann::json* vrm_member(nlohmann::json& value, const std::string& path) {
  const nlohmann::json::json_pointer place(path);
  return value.contains(place) && value[place].is_structured() ? &value[place] : nullptr;
}

/// Repeats for `piece` each item of the list whose `key` names `whole`.
void repeat_items(nlohmann::json* list, const std::string& key, int whole, int piece) {
  if (list == nullptr || !list->is_array() || whole == piece) return;
  for (nlohmann::json item : nlohmann::json(*list)) {
    if (!item.contains(key) || item[key] != whole) continue;
    item[key] = piece;
    list->push_back(std::move(item));
  }
}

/// In VRM 0.x everything under a root swings. Adds the largest branches under `node` that have nothing
/// driven, and returns whether that is all of it.
bool add_free_branches(const nlohmann::json& nodes, int node, const std::set<int>& driven,
                       nlohmann::json& roots) {
  if (driven.contains(node)) return false;
  nlohmann::json branches = nlohmann::json::array();
  bool whole = true;
  for (const int child : nodes[node].value("children", nlohmann::json::array()))
    whole = add_free_branches(nodes, child, driven, branches) && whole;
  if (whole) branches = nlohmann::json::array({node});
  roots.insert(roots.end(), branches.begin(), branches.end());
  return whole;
}

/// Calls trim() on the list at `path` in each item, and removes the items that it empties. True if none is
/// left.
template <class Trim>
bool trim_items(nlohmann::json* items, const std::string& path, const Trim& trim) {
  if (items == nullptr || !items->is_array() || items->empty()) return false;
  for (nlohmann::json& item : std::exchange(*items, nlohmann::json::array())) {
    if (nlohmann::json* list = vrm_member(item, path);
        list != nullptr && list->is_array() && !list->empty()) {
      trim(*list);
      if (list->empty()) continue;
    }
    items->push_back(std::move(item));
  }
  return items->empty();
}

}  // namespace

void share_vrm_references(nlohmann::json& file, DrawnNode whole, DrawnNode piece, bool has_targets) {
  repeat_items(vrm_member(file, "/extensions/VRMC_vrm/firstPerson/meshAnnotations"), "node", whole.node,
               piece.node);
  repeat_items(vrm_member(file, "/extensions/VRM/firstPerson/meshAnnotations"), "mesh", whole.mesh,
               piece.mesh);
  if (!has_targets) return;
  for (const std::string kind : {"preset", "custom"}) {
    if (nlohmann::json* expressions = vrm_member(file, "/extensions/VRMC_vrm/expressions/" + kind)) {
      for (nlohmann::json& expression : *expressions)
        repeat_items(vrm_member(expression, "/morphTargetBinds"), "node", whole.node, piece.node);
    }
  }
  if (nlohmann::json* groups = vrm_member(file, "/extensions/VRM/blendShapeMaster/blendShapeGroups")) {
    for (nlohmann::json& group : *groups)
      repeat_items(vrm_member(group, "/binds"), "mesh", whole.mesh, piece.mesh);
  }
}

void match_vrm_materials(nlohmann::json& file) {
  nlohmann::json* properties = vrm_member(file, "/extensions/VRM/materialProperties");
  if (properties == nullptr || !properties->is_array() || properties->empty()) return;
  while (properties->size() < file["materials"].size()) {
    nlohmann::json entry{{"name", file["materials"][properties->size()].value("name", "")},
                         {"shader", "VRM_USE_GLTFSHADER"},
                         {"renderQueue", -1}};
    for (const char* table :
         {"floatProperties", "vectorProperties", "textureProperties", "keywordMap", "tagMap"})
      entry[table] = nlohmann::json::object();
    properties->push_back(std::move(entry));
  }
}

void remove_vrm_springs(nlohmann::json& file, const std::set<int>& driven) {
  const nlohmann::json& nodes = file["nodes"];
  const auto is_node = [&](const nlohmann::json& value) {
    return value.is_number() && value >= 0 && value < nodes.size();
  };
  // Its schema allows no empty list of springs.
  if (trim_items(
          vrm_member(file, "/extensions/VRMC_springBone/springs"), "/joints", [&](nlohmann::json& joints) {
            const auto first = std::find_if(joints.begin(), joints.end(), [&](const nlohmann::json& joint) {
              return joint.contains("node") && is_node(joint["node"]) && driven.contains(joint["node"]);
            });
            // A chain's last joint is only its end, and is not turned.
            if (first != joints.end())
              joints.erase(first == joints.begin() ? first : first + 1, joints.end());
          }))
    file["extensions"]["VRMC_springBone"].erase("springs");
  trim_items(vrm_member(file, "/extensions/VRM/secondaryAnimation/boneGroups"), "/bones",
             [&](nlohmann::json& roots) {
               for (const nlohmann::json& root : std::exchange(roots, nlohmann::json::array())) {
                 if (is_node(root)) {
                   add_free_branches(nodes, root, driven, roots);
                 } else {
                   roots.push_back(root);
                 }
               }
             });
}

}  // namespace lissom
