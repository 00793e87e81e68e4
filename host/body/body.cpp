#include "host/body/body.h"

#include "host/asset/embedding.h"
#include "host/driver/skinning.h"
#include "host/mesh/topology.h"

namespace lissom {

const Mesh& Body::visible() const { return embedding ? embedding->mesh : rest; }

Points Body::show(const Points& positions) const {
  return embedding ? embedding->deform(positions) : positions;
}

Points Body::show(const Points& positions, const DriverPose& pose) const {
  if (!rigging || !embedding) return show(positions);
  const SkinningMatrices matrices = skinning_matrices(*rigging, pose);
  return show(positions - skin_offsets(*rigging, matrices)) + skin_offsets(*visible_rigging, matrices);
}

Eigen::VectorXd Body::visible_freedom() const {
  Eigen::VectorXd freedom(vertex_count());
  for (int v = 0; v < vertex_count(); ++v) freedom[v] = attached[v] ? 0 : 1;
  if (embedding) freedom = (embedding->weights.cwiseAbs() * freedom).cwiseMin(1);
  return freedom;
}

Points Body::skinned(const DriverPose& pose) const {
  return rigging ? rest.positions + skin_offsets(*rigging, skinning_matrices(*rigging, pose))
                 : rest.positions;
}

std::vector<std::vector<int>> free_components(const Body& body) {
  Groups groups(body.vertex_count());
  for_each_element(body.elements, [&](const auto& element) {
    int previous = -1;
    for (const int vertex : element.vertices) {
      if (body.attached[vertex]) continue;
      if (previous >= 0) groups.join(vertex, previous);
      previous = vertex;
    }
  });
  std::vector<std::vector<int>> components(body.vertex_count());
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) {
    if (!body.attached[vertex]) components[groups.root(vertex)].push_back(vertex);
  }
  std::erase_if(components, [](const std::vector<int>& component) { return component.empty(); });
  return components;
}

}  // namespace lissom
