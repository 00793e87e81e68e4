#pragma once

#include "host/mesh/gltf_file.h"
#include "host/mesh/mesh_node.h"

namespace lissom {

/// In the order, and with the vertices, that read_gltf() joins. They number their materials, but hold none.
std::vector<MeshNode> gltf_mesh_nodes(const GltfFile& file);

/// A primitive's triangles in its own vertex numbers, in the order that they are read. Lines have none.
std::vector<Face> gltf_triangles(const GltfFile& file, const tinygltf::Primitive& primitive);

}  // namespace lissom
