#pragma once

#include "training/cli/pipeline.h"

namespace lissom {

/// Writes a starting scene for the mesh, and its preview beside it. Never replaces a file unless `force`.
Json init_scene(const std::filesystem::path& mesh_file, const std::filesystem::path& scene_file,
                std::optional<MeshKind> kind, bool force);

/// Settles the body under gravity and writes a page that shows it.
Json preview_scene(const Scene& scene, const std::filesystem::path& page);

/// Plays the model, or without one the simulator, and writes a .glb or an .obj sequence.
Json animate_scene(const Scene& scene, const std::filesystem::path& model_file, Take take,
                   const std::filesystem::path& output);

}  // namespace lissom
