#pragma once

#include <optional>

#include "host/base/monitor.h"
#include "host/mesh/mesh.h"

namespace lissom {

/// The text of a commented scene for a user's mesh, with a likely kind and attachment, and the unit and up
/// axis that it declares, or else likely ones.
/// `mesh_name` is its path as the scene should give it.
std::string starter_scene(const Mesh& mesh, const std::string& mesh_name, std::optional<MeshKind> wanted,
                          const Monitor& monitor = {});

/// The value of mesh.rotate for a file in which that axis is up.
Eigen::Vector3i degrees_to_y_up(const Eigen::Vector3d& up);

}  // namespace lissom
