#pragma once

#include <assimp/scene.h>
#include <Eigen/Geometry>
#include <assimp/Importer.hpp>
#include <filesystem>
#include <map>
#include <vector>
#include "host/mesh/mesh_node.h"

namespace lissom {

/// An FBX file as Assimp reads it, with its nodes numbered. Faults throw InputError.
class FbxFile {
 public:
  struct Node {
    const aiNode* source = nullptr;
    int parent = -1;
    aiMatrix4x4 to_world;  // in the file's unit and axes
  };

  explicit FbxFile(std::filesystem::path file);

  const aiScene& scene() const { return *importer_.GetScene(); }
  int node_named(const aiString& name) const;
  /// Metres per file unit.
  double unit() const;
  /// From the file's unit and axes into metres, with Y up and Z to the front.
  Eigen::Affine3d to_standard() const;

  std::filesystem::path path;
  std::vector<Node> nodes;  // depth first, from the scene's root

 private:
  void add_node(const aiNode& node, int parent);
  /// One of the file's global settings.
  double setting(const char* name, double usual) const;

  Assimp::Importer importer_;
  std::map<std::string, int> by_name_;
};

inline Eigen::Affine3d affine_of(const aiMatrix4x4& matrix) {
  return Eigen::Affine3d(Eigen::Matrix<ai_real, 4, 4, Eigen::RowMajor>::Map(matrix[0]).cast<double>());
}

/// In the order, and with the vertices, that read_fbx() joins, but in metres with Y up. They number their
/// materials, but hold none.
std::vector<MeshNode> fbx_mesh_nodes(const FbxFile& file);

}  // namespace lissom
