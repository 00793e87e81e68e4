#pragma once

#include <optional>

#include "host/mesh/mesh.h"

namespace lissom {

/// The text of a commented scene for a user's mesh, with a likely kind, unit, up axis and attachment.
/// `mesh_name` is its path as the scene should give it.
std::string starter_scene(const Mesh& mesh, const std::string& mesh_name, std::optional<MeshKind> wanted);

}  // namespace lissom
