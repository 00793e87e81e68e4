#pragma once

#include "host/energy/rest_shape.h"
#include "host/mesh/mesh.h"

namespace lissom {

/// Tets that meet at their faces, as a Site::kCluster.
struct TetCluster {
  std::array<int, kClusterVertices> vertices;
  ClusterFaces faces;
};

/// Shares out the tets that have a free vertex, into clusters that are as full and compact as it can find. No
/// tet may be flat.
std::vector<TetCluster> cluster_tets(const Mesh& mesh, const std::vector<bool>& attached);

}  // namespace lissom
