#include "host/body/attachment.h"

#include <fmt/format.h>

#include <Eigen/Geometry>

#include "host/asset/proxies.h"
#include "host/mesh/topology.h"

namespace lissom {
namespace {

[[noreturn]] void refuse_attachment(const Scene& scene, const std::string& cause) {
  scene.fail(scene.attach.box ? "attach.box" : "attach.vertices", cause);
}

std::string point_text(const Eigen::Vector3d& p) { return fmt::format("[{:.4g}]", fmt::join(p, ", ")); }

[[noreturn]] void refuse_empty_attachment(const Scene& scene, const Points& x) {
  refuse_attachment(scene,
                    fmt::format("the attachment is empty: [attach] needs a box, vertices, top or bottom that "
                                "select part of the mesh, which spans {} to {} after scale and rotate",
                                point_text(x.rowwise().minCoeff()), point_text(x.rowwise().maxCoeff())));
}

void require_a_free_vertex(const Scene& scene, const std::vector<bool>& attached) {
  if (std::ranges::count(attached, false) == 0)
    refuse_attachment(scene, "every vertex is attached, so nothing can move");
}

}  // namespace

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

void check_selection(const Scene& scene, const Mesh& mesh, const std::vector<bool>& chosen) {
  require_a_free_vertex(scene, chosen);
  if (std::ranges::count(chosen, true) > 0) return;
  // A box may hold only the inside of a surface that is yet to be filled.
  const Eigen::AlignedBox3d bounds(mesh.positions.rowwise().minCoeff(), mesh.positions.rowwise().maxCoeff());
  const auto& box = scene.attach.box;
  if (!box ||
      bounds.exteriorDistance(Eigen::AlignedBox3d((*box)[0], (*box)[1])) > 0.02 * bounds.diagonal().norm())
    refuse_empty_attachment(scene, mesh.positions);
}

void complete_attachment(const Scene& scene, Body& body) {
  const int count = body.vertex_count();
  Groups pieces = connected_vertices(body.rest);
  std::vector<bool> used(count);
  std::vector<bool> held(count);
  std::vector<int> labels(count);
  for_each_corner(body.rest, [&](int vertex) {
    used[vertex] = true;
    if (body.attached[vertex]) held[pieces.root(vertex)] = true;
  });
  if (std::ranges::count(held, true) == 0) refuse_empty_attachment(scene, body.rest.positions);
  for (int vertex = 0; vertex < count; ++vertex) labels[vertex] = pieces.root(vertex);
  for (int vertex = 0; vertex < count; ++vertex) {
    if (!used[vertex]) body.attached[vertex] = true;
    if (!used[vertex] || held[labels[vertex]]) continue;
    refuse_attachment(
        scene,
        fmt::format("an unattached component would fall away: the {} vertices connected to vertex {} at {}",
                    std::ranges::count(labels, labels[vertex]), body.file_vertex(vertex),
                    point_text(body.rest.positions.col(vertex))));
  }
  require_a_free_vertex(scene, body.attached);
}

}  // namespace lissom
