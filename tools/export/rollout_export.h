#pragma once

#include "datasets/motion_plan.h"

namespace lissom {

// Both take the user's mesh at rest, and a take of its vertices.

/// Blend shapes on a node that follows the driver. Returns the share of the motion that they leave out.
double write_animated_glb(const std::filesystem::path& path, const Mesh& mesh, const Take& take, double step);

/// For NAME.obj, writes NAME_0000.obj onwards in world space, and one NAME.mtl with its textures.
void write_obj_sequence(const std::filesystem::path& path, const Mesh& mesh, const Take& take);

}  // namespace lissom
