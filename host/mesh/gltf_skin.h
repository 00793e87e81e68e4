#pragma once

#include "host/mesh/gltf_file.h"
#include "host/mesh/mesh_node.h"

namespace lissom {

/// The weights of a primitive of that skinned node, whose `count` vertices are numbered from `first`.
std::vector<Influence> gltf_influences(const GltfFile& file, int node, const tinygltf::Primitive& primitive,
                                       int first, Eigen::Index count);

/// By joint: from that skinned node's mesh into the joint's own frame.
std::map<int, Eigen::Affine3d> gltf_inverse_binds(const GltfFile& file, int node);

/// A skinned mesh ignores its node. It stands in its bind pose, where the outermost joint that carries it is.
Eigen::Affine3d gltf_mesh_to_world(const GltfFile& file, int node);

}  // namespace lissom
