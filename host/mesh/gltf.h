#pragma once

#include <tiny_gltf.h>
#include "host/mesh/gltf_file.h"
#include "host/mesh/mesh_node.h"

namespace lissom {

/// In the order, and with the vertices, that read_gltf() joins. They number their materials, but hold none.
std::vector<MeshNode> gltf_mesh_nodes(const GltfFile& file);

/// A primitive's triangles in its own vertex numbers, in the order that they are read. Lines have none.
std::vector<Face> gltf_triangles(const GltfFile& file, const tinygltf::Primitive& primitive);

/// Likewise the segments of its lines.
std::vector<std::array<int, 2>> gltf_segments(const GltfFile& file, const tinygltf::Primitive& primitive);

/// A primitive as a node draws it.
struct PrimitiveUse {
  int primitive = 0;
  int first = 0, count = 0;  // of its vertices among the node's. Primitives with one POSITION share them
  Eigen::Affine3d place;     // in the node, which differs between the copies of an instanced mesh
};
/// In the order that they are read.
std::vector<PrimitiveUse> gltf_primitive_uses(const GltfFile& file, int node);

/// Of that node's morph targets: its own, or else its mesh's. May be empty.
const std::vector<double>& gltf_default_weights(const GltfFile& file, int node);

/// The weights of a primitive of that skinned node, whose `count` vertices are numbered from `first`.
std::vector<Influence> gltf_influences(const GltfFile& file, int node, const tinygltf::Primitive& primitive,
                                       int first, Eigen::Index count);

/// A column for each of that skin's joints.
Eigen::MatrixXd gltf_inverse_bind_matrices(const GltfFile& file, int skin);

/// By joint: from that skinned node's mesh into the joint's own frame.
std::map<int, Eigen::Affine3d> gltf_inverse_binds(const GltfFile& file, int node);

/// A skinned mesh ignores its node. It stands in its bind pose, where the outermost joint that carries it is.
Eigen::Affine3d gltf_mesh_to_world(const GltfFile& file, int node);

}  // namespace lissom
