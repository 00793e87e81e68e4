#pragma once

#include "host/mesh/fbx_file.h"
#include "host/mesh/mesh_node.h"

namespace lissom {

/// In the order, and with the vertices, that read_fbx() joins, but in metres with Y up. They number their
/// materials, but hold none.
std::vector<MeshNode> fbx_mesh_nodes(const FbxFile& file);

}  // namespace lissom
