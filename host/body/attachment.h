#pragma once

#include "host/body/body.h"

namespace lissom {

/// The vertices of the user's placed mesh that the scene attaches. Throws InputError.
std::vector<bool> chosen_vertices(const Scene& scene, const Mesh& mesh);

/// The same for a mesh that is simulated in place of `user_mesh`, by region and roots alone.
std::vector<bool> chosen_by_place(const Scene& scene, const Mesh& user_mesh, const Mesh& simulated);

/// Throws InputError if the `chosen` vertices of the user's mesh cannot be right, whatever is simulated in
/// its place.
void check_selection(const Scene& scene, const Mesh& mesh, const std::vector<bool>& chosen);

/// Attaches the vertices that no element uses. Throws InputError unless every piece is held and something can
/// move. Needs only the body's rest mesh and attachment.
void complete_attachment(const Scene& scene, Body& body);

/// The open rims of a surface after welding its seams, each with all its twins.
std::vector<std::vector<int>> welded_rims(Mesh mesh);

}  // namespace lissom
