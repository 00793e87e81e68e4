#pragma once

#include "host/scene/scene.h"

namespace lissom {

/// The vertices of the user's placed mesh that the scene attaches. Throws InputError.
std::vector<bool> chosen_vertices(const Scene& scene, const Mesh& mesh);

/// The same for a mesh that is simulated in place of `user_mesh`, by region and roots alone.
std::vector<bool> chosen_by_place(const Scene& scene, const Mesh& user_mesh, const Mesh& simulated);

/// The open rims of a surface after welding its seams, each with all its twins.
std::vector<std::vector<int>> welded_rims(Mesh mesh);

}  // namespace lissom
