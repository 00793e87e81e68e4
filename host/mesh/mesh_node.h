#pragma once

#include <Eigen/Geometry>
#include <map>

#include "host/mesh/mesh.h"

namespace lissom {

struct Influence {
  int vertex = 0;
  int node = 0;
  double weight = 0;  // positive; a vertex's need not sum to 1
};

/// The mesh of one node of a scene, placed in the world, and its skin if it has one.
struct MeshNode {
  int node = 0;
  std::string mesh_name;
  Mesh mesh;
  std::vector<Influence> influences;
  std::map<int, Eigen::Affine3d> bind_poses;  // by node: where it stood when this mesh was bound to it
};

}  // namespace lissom
