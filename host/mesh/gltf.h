#pragma once

#include <tiny_gltf.h>
#include "host/mesh/gltf_file.h"
#include "host/mesh/mesh_node.h"

namespace lissom {

/// In the order, and with the vertices, that read_gltf() joins. They number their materials, but hold none.
std::vector<MeshNode> gltf_mesh_nodes(const GltfFile& file);

/// A primitive's triangles in its own vertex numbers, in the order that they are read. Lines have none.
std::vector<Face> gltf_triangles(const GltfFile& file, const tinygltf::Primitive& primitive);

/// The weights of a primitive of that skinned node, whose `count` vertices are numbered from `first`.
std::vector<Influence> gltf_influences(const GltfFile& file, int node, const tinygltf::Primitive& primitive,
                                       int first, Eigen::Index count);

/// By joint: from that skinned node's mesh into the joint's own frame.
std::map<int, Eigen::Affine3d> gltf_inverse_binds(const GltfFile& file, int node);

/// A skinned mesh ignores its node. It stands in its bind pose, where the outermost joint that carries it is.
Eigen::Affine3d gltf_mesh_to_world(const GltfFile& file, int node);

/// With their textures, samplers and images, all renumbered to follow those that `to` has. The images still
/// hold their own bytes.
void append_materials(tinygltf::Model from, tinygltf::Model& to);

}  // namespace lissom
