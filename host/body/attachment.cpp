#include "host/body/attachment.h"

#include <fmt/format.h>

#include <Eigen/Geometry>

#include "host/asset/repair.h"
#include "host/mesh/topology.h"

namespace lissom {

std::vector<std::vector<int>> welded_rims(Mesh mesh) {
  const std::vector<int> twins = find_twins(mesh);
  for_each_corner(mesh, [&](int& vertex) { vertex = twins[vertex]; });
  std::vector<std::vector<int>> copies(twins.size());
  for (int vertex = 0; vertex < std::ssize(twins); ++vertex) copies[twins[vertex]].push_back(vertex);
  std::vector<std::vector<int>> rims;
  for (const std::vector<int>& rim : open_rims(mesh)) {
    rims.emplace_back();
    for (const int vertex : rim) std::ranges::copy(copies[vertex], std::back_inserter(rims.back()));
  }
  return rims;
}

std::vector<bool> chosen_by_place(const Scene& scene, const Mesh& user_mesh, const Mesh& simulated) {
  const Attachment& attach = scene.attach;
  const double rounding =
      1e-9 * bounding_diagonal(user_mesh.positions);  // a rotated vertex on a face stays inside
  const double low = user_mesh.positions.row(1).minCoeff();
  const double high = user_mesh.positions.row(1).maxCoeff();
  std::vector<bool> chosen;
  for (const auto& p : simulated.positions.colwise()) {
    chosen.push_back(
        (attach.box &&
         Eigen::AlignedBox3d((*attach.box)[0], (*attach.box)[1]).exteriorDistance(p) <= rounding) ||
        (attach.top && p.y() >= high - *attach.top * (high - low) - rounding) ||
        (attach.bottom && p.y() <= low + *attach.bottom * (high - low) + rounding));
  }
  if (attach.by_roots()) {
    for (const std::vector<int>& strand : simulated.strands) {
      chosen[strand[0]] = true;
      chosen[strand[1]] = attach.clamp_roots;
    }
  }
  return chosen;
}

std::vector<bool> chosen_vertices(const Scene& scene, const Mesh& mesh) {
  std::vector<bool> chosen = chosen_by_place(scene, mesh, mesh);
  for (const int vertex : scene.attach.vertices.value_or(std::vector<int>{})) {
    if (vertex >= mesh.vertex_count()) {
      scene.fail("attach.vertices",
                 fmt::format("[attach] vertices names {}, but the mesh has vertices 0 to {}", vertex,
                             mesh.vertex_count() - 1));
    }
    chosen[vertex] = true;
  }
  if (scene.attach.top_rim) {
    const std::vector<std::vector<int>> rims = welded_rims(mesh);
    if (rims.empty()) scene.fail("attach.top_rim", "[attach] top_rim needs a surface with an open edge");
    const auto height = [&](const std::vector<int>& rim) { return mesh.positions(1, rim).mean(); };
    for (const int vertex : *std::ranges::max_element(rims, {}, height)) chosen[vertex] = true;
  }
  return chosen;
}

}  // namespace lissom
