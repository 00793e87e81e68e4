#pragma once

#include "host/outfit/skinned_mesh.h"
#include "host/rig/skeleton.h"
#include "host/scene/scene.h"

namespace lissom {

/// A character, split into what is simulated and what wears it. Weights are by the skeleton's joints.
struct Selection {
  SkinnedMesh part;  // in file order
  /// The part's vertices that it shares with the rest, or that its bones hardly move.
  std::vector<bool> seam;
  std::vector<bool> swings;  // the chosen joints and their descendants
  SkinnedMesh wearer;        // without props, such as a sword or a hat
  ChosenShare chosen;
};

/// By the scene's parts and bones, or else a VRM's spring chains, less what it excludes. For a garment from
/// another file it takes nothing. Throws InputError.
Selection select_part(const Scene& scene, const Character& character, const Skeleton& skeleton, bool garment);

}  // namespace lissom
