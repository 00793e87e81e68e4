#pragma once

// What an export changes in the extensions of VRM 0.x and 1.0. A plain glTF has none, and is left alone.

#include <nlohmann/json.hpp>
#include <set>

namespace lissom {

/// A node and its mesh.
struct DrawnNode {
  int node = 0;
  int mesh = 0;
};

/// Gives `piece` the first-person flag of the `whole` that it was cut from, and if it `has_targets` also its
/// place in the expressions.
void share_vrm_references(nlohmann::json& file, DrawnNode whole, DrawnNode piece, bool has_targets);

/// VRM 0.x lists its own properties for each material. Those that were added get the ones that defer to
/// glTF's.
void match_vrm_materials(nlohmann::json& file);

/// Takes those nodes out of the spring chains. A chain keeps what is above them, and branches without them.
void remove_vrm_springs(nlohmann::json& file, const std::set<int>& driven);

}  // namespace lissom
