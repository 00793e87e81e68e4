#include "host/body/body.h"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <numbers>
#include <numeric>

#include "host/body/rest_elements.h"

namespace lissom {
namespace {

/// Also drops the mesh's elements of other kinds.
MeshKind choose_kind(const Scene& scene, Mesh& mesh) {
  MeshKind natural = MeshKind::kRods;
  if (!mesh.triangles.empty()) natural = MeshKind::kShell;
  if (!mesh.tets.empty()) natural = MeshKind::kSolid;
  const MeshKind kind = scene.mesh.kind.value_or(natural);
  const auto require = [&](bool present, const char* what) {
    if (!present)
      scene.fail("mesh.kind",
                 fmt::format("[mesh] kind needs {}, but {} has none", what, scene.mesh.file.string()));
  };
  if (kind == MeshKind::kShell) mesh.triangles = surface_triangles(mesh);
  if (kind == MeshKind::kSolid) require(!mesh.tets.empty(), "tetrahedra");
  if (kind == MeshKind::kShell) require(!mesh.triangles.empty(), "triangles");
  if (kind == MeshKind::kRods) require(!mesh.strands.empty(), "strands");
  if (kind != MeshKind::kSolid) mesh.tets.clear();
  if (kind != MeshKind::kShell) mesh.triangles.clear();
  if (kind != MeshKind::kRods) mesh.strands.clear();
  return kind;
}

Eigen::Matrix3d placement(const MeshSettings& settings) {
  Eigen::Matrix3d matrix = settings.scale * Eigen::Matrix3d::Identity();
  for (int axis = 0; axis < 3; ++axis) {
    matrix = Eigen::AngleAxisd(settings.rotate[axis] * std::numbers::pi / 180, Eigen::Vector3d::Unit(axis)) *
             matrix;
  }
  return matrix;
}

std::vector<bool> chosen_vertices(const Scene& scene, const Body& body) {
  const Attachment& attach = scene.attach;
  std::vector<bool> chosen(body.vertex_count(), false);
  if (attach.box) {
    const Eigen::AlignedBox3d box((*attach.box)[0], (*attach.box)[1]);
    const double rounding = 1e-9 * body.size();  // a rotated vertex on the box's face stays inside
    for (int v = 0; v < body.vertex_count(); ++v)
      chosen[v] = box.exteriorDistance(body.rest.positions.col(v)) <= rounding;
  }
  for (const int vertex : attach.vertices.value_or(std::vector<int>{})) {
    if (vertex >= body.vertex_count()) {
      scene.fail("attach.vertices",
                 fmt::format("[attach] vertices names {}, but the mesh has vertices 0 to {}", vertex,
                             body.vertex_count() - 1));
    }
    chosen[vertex] = true;
  }
  if (!attach.box && !attach.vertices) {
    for (const std::vector<int>& strand : body.rest.strands) {
      chosen[strand[0]] = true;
      chosen[strand[1]] = attach.clamp_roots;
    }
  }
  return chosen;
}

/// Labels each vertex with the lowest vertex it is connected to, through the vertices that `passable`
/// accepts.
template <class Passable>
std::vector<int> component_labels(const Body& body, const Passable& passable) {
  std::vector<int> labels(body.vertex_count());
  std::iota(labels.begin(), labels.end(), 0);
  const auto root = [&](int vertex) {
    while (labels[vertex] != vertex) vertex = labels[vertex] = labels[labels[vertex]];
    return vertex;
  };
  for_each_element(body.elements, [&](const auto& element) {
    int previous = -1;
    for (const int vertex : element.vertices) {
      if (!passable(vertex)) continue;
      const int a = root(vertex);
      const int b = root(previous < 0 ? vertex : previous);
      labels[std::max(a, b)] = std::min(a, b);
      previous = vertex;
    }
  });
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) labels[vertex] = root(vertex);
  return labels;
}

void check_attachment(const Scene& scene, const Body& body) {
  const std::vector<int> labels = component_labels(body, [](int) { return true; });
  std::vector<bool> held(labels.size(), false);
  int held_count = 0;
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) {
    if (!body.attached[vertex] || body.masses[vertex] == 0) continue;
    held[labels[vertex]] = true;
    ++held_count;
  }
  const std::string key = scene.attach.box ? "attach.box" : "attach.vertices";
  const Points& x = body.rest.positions;
  const auto text = [](const Eigen::Vector3d& p) { return fmt::format("[{:.4g}]", fmt::join(p, ", ")); };
  if (held_count == 0) {
    scene.fail(
        key, fmt::format("the attachment is empty: [attach] needs a box or vertices that select part of the "
                         "mesh, which spans {} to {} after scale and rotate",
                         text(x.rowwise().minCoeff()), text(x.rowwise().maxCoeff())));
  }
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) {
    if (held[labels[vertex]] || body.masses[vertex] == 0) continue;
    scene.fail(
        key,
        fmt::format("an unattached component would fall away: the {} vertices connected to vertex {} at {}",
                    std::ranges::count(labels, labels[vertex]), vertex, text(x.col(vertex))));
  }
  if (std::ranges::count(body.attached, false) == 0)
    scene.fail(key, "every vertex is attached, so nothing can move");
}

}  // namespace

Body make_body(const Scene& scene) { return make_body(scene, read_mesh(scene.mesh.file)); }

Body make_body(const Scene& scene, Mesh mesh) {
  Body body;
  body.kind = choose_kind(scene, mesh);
  body.rest = std::move(mesh);
  body.rest.positions = placement(scene.mesh) * body.rest.positions;
  if (!(body.size() >= 1e-4 && body.size() <= 1e4)) {
    scene.fail("mesh.scale",
               fmt::format("the object is {:g} m across, outside 0.0001 to 10,000 m; set [mesh] scale "
                           "to the metres per file unit",
                           body.size()));
  }
  add_elements(body, scene);
  body.attached = chosen_vertices(scene, body);
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) {
    if (body.masses[vertex] == 0) body.attached[vertex] = true;
  }
  check_attachment(scene, body);
  return body;
}

std::vector<std::vector<int>> free_components(const Body& body) {
  const std::vector<int> labels = component_labels(body, [&](int vertex) { return !body.attached[vertex]; });
  std::vector<std::vector<int>> components(labels.size());
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) {
    if (!body.attached[vertex]) components[labels[vertex]].push_back(vertex);
  }
  std::erase_if(components, [](const std::vector<int>& component) { return component.empty(); });
  return components;
}

}  // namespace lissom
