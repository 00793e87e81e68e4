#pragma once

#include "host/mesh/fbx_geometry.h"
#include "host/mesh/mesh_node.h"

namespace lissom {

/// The geometry of one node, and where it stands.
struct FbxMesh {
  int node = 0;
  FbxGeometry geometry;
  Eigen::Affine3d to_model;  // its geometric transform
  /// In the file's unit and axes. A skinned model stands where it was bound.
  Eigen::Affine3d model_to_world;
  std::map<int, Eigen::Affine3d> model_to_joints;  // by node
  std::vector<int> materials;                      // its model's, by their place in fbx_materials()

  Eigen::Affine3d to_world() const { return model_to_world * to_model; }
  /// -1 for none.
  int material_of(const FbxGeometry::Polygon& polygon) const {
    return materials.empty() ? -1
                             : materials[polygon.material < std::ssize(materials) ? polygon.material : 0];
  }
};

// All of these throw InputError.

/// In node order.
std::vector<FbxMesh> fbx_meshes(const FbxFile& file);

/// Those that a model has, in node order.
std::vector<const FbxObject*> fbx_materials(const FbxFile& file);
/// With its colour texture. What cannot be read is left out and named in `notes`.
SurfaceMaterial fbx_surface_material(const FbxFile& file, const FbxObject& material,
                                     const std::vector<FbxMesh>& meshes, std::vector<std::string>& notes);

/// A mesh as read_fbx() joins it, but in metres with Y up. It numbers its materials, but holds none.
struct FbxMeshNode : MeshNode {
  std::vector<int> vertices;  // for each of the geometry's points; -1 for one in no polygon
  std::vector<int> corners;   // the geometry's, for each corner of each triangle
};
FbxMeshNode fbx_mesh_node(const FbxFile& file, const FbxMesh& source);

}  // namespace lissom
