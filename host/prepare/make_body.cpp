#include "host/prepare/make_body.h"

#include <fmt/format.h>

#include "deploy/io/input_error.h"
#include "host/asset/guides.h"
#include "host/asset/repair.h"
#include "host/asset/tetrahedralize.h"
#include "host/base/progress.h"
#include "host/body/attachment.h"
#include "host/body/obstacles.h"
#include "host/body/rest_elements.h"
#include "host/energy/models.h"
#include "host/prepare/auto_material.h"
#include "host/scene/placement.h"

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

void check_material_model(const Scene& scene, MeshKind kind) {
  if (kind == MeshKind::kRods) return;  // they ignore it
  const std::set<std::string> models =
      material_models({kind == MeshKind::kSolid ? Site::kTet : Site::kTriangle});
  if (models.contains(scene.material.model)) return;
  scene.fail("material.model",
             fmt::format("[material] model of a {} must be \"{}\"", kMeshKindNames[static_cast<int>(kind)],
                         fmt::join(models, "\" or \"")));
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
std::vector<bool> attach_proxy(const Scene& scene, const Embedding& embedding, const Mesh& simulated,
                               const std::vector<bool>& held) {
  std::vector<bool> attached = chosen_by_place(scene, embedding.mesh, simulated);
  for (int vertex = 0; vertex < embedding.mesh.vertex_count(); ++vertex) {
    for (decltype(embedding.weights)::InnerIterator entry(embedding.weights, vertex); entry && held[vertex];
         ++entry)
      attached[entry.col()] = true;
  }
  return attached;
}

}  // namespace

Body make_body(const Scene& scene, const Monitor& monitor) {
  Progress progress(monitor, "read");
  Mesh mesh = read_mesh(scene.mesh.file);
  progress.finish();
  return make_body(scene, std::move(mesh), monitor);
}

Body make_body(const Scene& scene, Mesh mesh, const Monitor& monitor) {
  Progress progress(monitor, "prepare");
  Body body;
  body.kind = choose_kind(scene, mesh);
  check_material_model(scene, body.kind);
  const MeshSettings placement = with_scale(scene.mesh, mesh.positions);
  mesh.positions = placed(placement, mesh.positions);
  if (const double size = bounding_diagonal(mesh.positions); !(size >= 1e-4 && size <= 1e4)) {
    scene.fail("mesh.scale",
               fmt::format("the object is {:g} m across, outside 0.0001 to 10,000 m; set [mesh] scale "
                           "to the metres per file unit",
                           size));
  }
  const std::vector<bool> held = chosen_vertices(scene, mesh);
  check_selection(scene, mesh, held);
  body.controls = scene.controls;
  if (!scene.contact.colliders.empty())
    body.obstacles = std::make_shared<const Obstacles>(
        make_obstacles(scene, placement, bounding_diagonal(mesh.positions)));

  monitor.stop_if_cancelled();
  Proxy proxy = choose_proxy(scene, body.kind, std::move(mesh), held);
  body.rest = std::move(proxy.mesh);
  body.file_vertices = std::move(proxy.file_vertices);
  body.attached = proxy.embedding ? attach_proxy(scene, *proxy.embedding, body.rest, held) : held;
  if (proxy.embedding) body.embedding = std::make_shared<const Embedding>(std::move(*proxy.embedding));
  complete_attachment(scene, body);
  monitor.note(scene.mesh.file, body.rest.notes);

  body.material = scene.automatic_material ? fit_material(scene, body, monitor) : scene.material;
  add_elements(body, scene);
  if (body.obstacles && scene.contact.enabled) body.contact = {body.obstacles, &body.obstacles->colliders};
  progress.finish();
  return body;
}

}  // namespace lissom
