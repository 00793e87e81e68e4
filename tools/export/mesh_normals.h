#pragma once

#include "deploy/math/normals.h"
#include "host/asset/proxies.h"

namespace lissom {

/// Smooth across the mesh's seams, as the runtime's are.
inline SurfaceNormals normals_for(const Mesh& mesh) {
  std::vector<uint32_t> corners;
  for (const Face& face : surface_triangles(mesh)) corners.insert(corners.end(), face.begin(), face.end());
  const std::vector<int> twins = find_twins(mesh);
  const Eigen::Matrix3Xf rest = mesh.positions.cast<float>();
  return {std::move(corners), std::vector<uint32_t>(twins.begin(), twins.end()), {.values = rest.data()}};
}

}  // namespace lissom
