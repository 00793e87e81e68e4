#include "host/body/body.h"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <numbers>

#include "deploy/io/input_error.h"
#include "host/asset/guides.h"
#include "host/asset/repair.h"
#include "host/asset/tetrahedralize.h"
#include "host/body/attachment.h"
#include "host/body/auto_material.h"
#include "host/body/obstacles.h"
#include "host/body/rest_elements.h"
#include "host/mesh/topology.h"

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
  if (kind == MeshKind::kSolid)
    require(!mesh.tets.empty() || !mesh.triangles.empty(), "tetrahedra or triangles");
  if (kind == MeshKind::kShell) require(!mesh.triangles.empty(), "triangles");
  if (kind == MeshKind::kRods) require(!mesh.strands.empty(), "strands");
  if (kind != MeshKind::kSolid) mesh.tets.clear();
  if (kind == MeshKind::kRods || !mesh.tets.empty()) mesh.triangles.clear();
  if (kind != MeshKind::kRods) mesh.strands.clear();
  return kind;
}

/// With its `size`, if it has one, turned into a scale.
MeshSettings with_scale(MeshSettings settings, const Points& positions) {
  if (settings.size)
    settings.scale =
        *settings.size / (positions.rowwise().maxCoeff() - positions.rowwise().minCoeff()).maxCoeff();
  settings.size.reset();
  return settings;
}

Proxy choose_proxy(const Scene& scene, MeshKind kind, Mesh mesh, const std::vector<bool>& held) {
  constexpr int kDefaultBudget = 1200;
  constexpr int kDenseGroom = 20'000;  // vertices
  const int budget = scene.mesh.budget.value_or(kDefaultBudget);
  std::optional<Proxy> proxy;
  if (kind == MeshKind::kSolid && mesh.tets.empty()) {
    proxy = tetrahedralize(mesh, held, budget);
    if (!proxy)
      scene.fail("mesh.budget",
                 fmt::format(
                     "the surface cannot be filled with {} vertices; raise [mesh] budget, or make it a shell",
                     budget));
  } else if (kind == MeshKind::kRods && mesh.vertex_count() > scene.mesh.budget.value_or(kDenseGroom) &&
             scene.attach.by_roots()) {
    proxy = choose_guides(mesh, held, budget);
    if (!proxy)
      scene.fail(
          "mesh.budget",
          "every strand is too tightly curled to be a guide; raise [mesh] budget to simulate them all");
  } else {
    proxy = repair(std::move(mesh), scene.mesh.weld);
    if (proxy->mesh.vertex_count() == 0) throw InputError(scene.mesh.file, "every element is collapsed");
  }
  return std::move(*proxy);
}

/// A user's vertex is exactly on the driver only if all that carry it are.
std::vector<bool> attach_proxy(const Scene& scene, const Skin& skin, const Mesh& simulated,
                               const std::vector<bool>& held) {
  std::vector<bool> attached = chosen_by_place(scene, skin.mesh, simulated);
  for (int vertex = 0; vertex < skin.mesh.vertex_count(); ++vertex) {
    for (decltype(skin.weights)::InnerIterator entry(skin.weights, vertex); entry && held[vertex]; ++entry)
      attached[entry.col()] = true;
  }
  return attached;
}

/// Labels each vertex with the lowest vertex it is connected to, through the vertices that `passable`
/// accepts.
template <class Passable>
std::vector<int> component_labels(const Body& body, const Passable& passable) {
  Groups groups(body.vertex_count());
  for_each_element(body.elements, [&](const auto& element) {
    int previous = -1;
    for (const int vertex : element.vertices) {
      if (!passable(vertex)) continue;
      if (previous >= 0) groups.join(vertex, previous);
      previous = vertex;
    }
  });
  std::vector<int> labels(body.vertex_count());
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) labels[vertex] = groups.root(vertex);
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
        key,
        fmt::format(
            "the attachment is empty: [attach] needs a box, vertices, top or bottom that select part of the "
            "mesh, which spans {} to {} after scale and rotate",
            text(x.rowwise().minCoeff()), text(x.rowwise().maxCoeff())));
  }
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) {
    if (held[labels[vertex]] || body.masses[vertex] == 0) continue;
    scene.fail(
        key, fmt::format(
                 "an unattached component would fall away: the {} vertices connected to vertex {} at {}",
                 std::ranges::count(labels, labels[vertex]), body.file_vertex(vertex), text(x.col(vertex))));
  }
  if (std::ranges::count(body.attached, false) == 0)
    scene.fail(key, "every vertex is attached, so nothing can move");
}

}  // namespace

const Mesh& Body::visible() const { return skin ? skin->mesh : rest; }

Points Body::show(const Points& positions) const { return skin ? skin->deform(positions) : positions; }

Points placed(const MeshSettings& settings, const Points& positions) {
  Eigen::Matrix3d matrix = with_scale(settings, positions).scale * Eigen::Matrix3d::Identity();
  for (int axis = 0; axis < 3; ++axis) {
    matrix = Eigen::AngleAxisd(settings.rotate[axis] * std::numbers::pi / 180, Eigen::Vector3d::Unit(axis)) *
             matrix;
  }
  return matrix * Points(positions.colwise() - settings.origin);
}

Body make_body(const Scene& scene) { return make_body(scene, read_mesh(scene.mesh.file)); }

Body make_body(const Scene& scene, Mesh mesh) {
  Body body;
  body.kind = choose_kind(scene, mesh);
  const MeshSettings placement = with_scale(scene.mesh, mesh.positions);
  mesh.positions = placed(placement, mesh.positions);
  if (const double size = bounding_diagonal(mesh.positions); !(size >= 1e-4 && size <= 1e4)) {
    scene.fail("mesh.scale",
               fmt::format("the object is {:g} m across, outside 0.0001 to 10,000 m; set [mesh] scale "
                           "to the metres per file unit",
                           size));
  }
  const std::vector<bool> held = chosen_vertices(scene, mesh);
  Proxy proxy = choose_proxy(scene, body.kind, std::move(mesh), held);
  body.rest = std::move(proxy.mesh);
  body.file_vertices = std::move(proxy.file_vertices);
  body.attached = proxy.skin ? attach_proxy(scene, *proxy.skin, body.rest, held) : held;
  if (proxy.skin) body.skin = std::make_shared<const Skin>(std::move(*proxy.skin));

  Scene resolved = scene;
  if (scene.automatic_material) resolved.material = fit_material(scene, body);
  body.material = resolved.material;
  add_elements(body, resolved);
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) {
    if (body.masses[vertex] == 0) body.attached[vertex] = true;
  }
  check_attachment(scene, body);
  body.controls = scene.controls;
  if (!scene.contact.colliders.empty()) {
    body.obstacles = std::make_shared<const Obstacles>(make_obstacles(scene, placement, body.size()));
    if (scene.contact.enabled) body.contact = {body.obstacles, &body.obstacles->colliders};
  }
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
