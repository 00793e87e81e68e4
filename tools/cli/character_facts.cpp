#include "tools/cli/commands.h"

#include <set>

namespace lissom {
namespace {

/// To the micrometre, which is all that a file's floats hold.
Json rounded_point(const Eigen::Vector3d& point) {
  const Eigen::Array3d rounded = (point.array() * 1e6).round() / 1e6 + 0.0;
  return {rounded.x(), rounded.y(), rounded.z()};
}

Json part_facts(const Character& character, const Part& part) {
  const auto& nodes = character.hierarchy.nodes;
  const Appearance& appearance = part.mesh.appearance;
  Json materials = Json::array();
  for (const int material :
       std::set(appearance.triangle_materials.begin(), appearance.triangle_materials.end())) {
    if (material >= 0) materials.push_back(character.material_names[material]);
  }
  Json facts{{"name", nodes[part.node].name},
             {"mesh", part.mesh_name},
             {"materials", materials},
             {"vertices", part.mesh.vertex_count()},
             {"triangles", part.mesh.triangles.size()},
             {"skinned", part.skinned}};
  if (const int joint = character.joint_over(part.node); joint >= 0 && !part.skinned)
    facts["joint"] = nodes[joint].name;
  facts["min"] = rounded_point(part.mesh.positions.rowwise().minCoeff());
  facts["max"] = rounded_point(part.mesh.positions.rowwise().maxCoeff());
  return facts;
}

Json joint_facts(const Character& character) {
  const auto& nodes = character.hierarchy.nodes;
  const Eigen::VectorXd carried = character.skin_by_node();
  Json all = Json::array();
  for (const int joint : character.joints) {
    Json facts{{"name", nodes[joint].name}};
    if (const int parent = character.joint_over(nodes[joint].parent); parent >= 0)
      facts["parent"] = nodes[parent].name;
    for (const auto& [role, node] : character.avatar.humanoid) {
      if (node == joint) facts["humanoid"] = role;
    }
    facts["position"] = rounded_point(character.bind[joint].translation());
    facts["weight"] = std::round(100 * carried[joint]) / 100;
    all.push_back(std::move(facts));
  }
  return all;
}

Json clip_facts(const Animation& animation) {
  double first = INFINITY, last = -INFINITY;
  for (const Channel& channel : animation.channels()) {
    first = std::min(first, channel.times.minCoeff());
    last = std::max(last, channel.times.maxCoeff());
  }
  return {{"name", animation.name}, {"seconds", std::round(1e4 * std::max(0.0, last - first)) / 1e4}};
}

Json collider_facts(const Character& character, const RigCollider& collider) {
  const auto& nodes = character.hierarchy.nodes;
  Json facts{{"joint", nodes[collider.node].name},
             {"from", rounded_point(collider.from)},
             {"to", rounded_point(collider.to)},
             {"radius", std::round(1e6 * collider.radius) / 1e6}};
  if (collider.normal) facts["normal"] = rounded_point(*collider.normal);
  if (collider.inside) facts["inside"] = true;
  for (const int chain : collider.chains)
    facts["chains"].push_back(nodes[character.avatar.spring_chains[chain].front()].name);
  return facts;
}

}  // namespace

Json character_facts(const Character& character) {
  const auto& nodes = character.hierarchy.nodes;
  Json facts{{"parts", Json::array()}, {"joints", joint_facts(character)}, {"clips", Json::array()}};
  for (const Part& part : character.parts) facts["parts"].push_back(part_facts(character, part));
  for (const Animation& animation : character.hierarchy.animations)
    facts["clips"].push_back(clip_facts(animation));
  for (const std::vector<int>& chain : character.avatar.spring_chains) {
    Json names = Json::array();
    for (const int node : chain) names.push_back(nodes[node].name);
    facts["spring_chains"].push_back({{"name", names.front()}, {"joints", names}});
  }
  for (const RigCollider& collider : character.avatar.colliders)
    facts["colliders"].push_back(collider_facts(character, collider));
  return facts;
}

}  // namespace lissom
