#pragma once

#include "host/mesh/gltf.h"
#include "tools/export/glb_parts.h"

namespace lissom {

/// How the vertices of a part move, in the character's bind pose. A column is a vertex, in the model's order.
struct PartShapes {
  explicit PartShapes(const GlbMesh& part);

  /// A direction at that vertex, as the surface turns from the modelled shape to the base or to a target at
  /// its usual weight.
  Eigen::Vector3d turned(const Eigen::Vector3d& direction, int vertex, int target = -1) const;

  const GlbMesh& source;

 private:
  std::vector<Eigen::Matrix3Xf> normals_;  // of the modelled shape, the base and each target
};

/// A primitive's triangles or segments, by their corners.
struct SplitElements {
  int mode = TINYGLTF_MODE_TRIANGLES;
  std::vector<int> taken, left;
};

/// What a part takes of one node's mesh.
struct MeshShare {
  int node = 0;
  std::vector<PrimitiveUse> uses;
  /// For each vertex that the uses count, the part's number for it, or -1.
  std::vector<int> vertices;
  std::vector<SplitElements> elements;  // for each use
  Eigen::Affine3d to_bind;              // from the mesh's own space
};

/// For a share that has its uses and vertices. `triangles` are the chosen ones, in the order of the uses.
std::vector<SplitElements> split_elements(const GltfFile& file, const MeshShare& share,
                                          const std::vector<bool>& triangles);

/// The node's mesh without the part. Null if nothing is left.
nlohmann::json remaining_mesh(const GltfFile& file, const MeshShare& share, GlbWriter& glb);

/// Whether the mesh has morph targets that move the part's vertices.
bool own_targets_move(const GltfFile& file, const MeshShare& share);

/// The part's primitives, with all the attributes that they had, in the part's shape and with its skin and
/// targets. `skin` has a row for each joint of the mesh's skin. The mesh's own targets come first, if it
/// `keeps_targets`.
nlohmann::json part_mesh(const GltfFile& file, const MeshShare& share, const PartShapes& shapes,
                         const SkinWeights& skin, bool keeps_targets, GlbWriter& glb);

}  // namespace lissom
