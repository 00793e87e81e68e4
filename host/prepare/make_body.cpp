#include "host/prepare/make_body.h"

#include <fmt/format.h>

#include <numbers>
#include <utility>

#include "host/base/progress.h"
#include "host/body/attachment.h"
#include "host/body/body.h"
#include "host/body/damping.h"
#include "host/body/obstacles.h"
#include "host/energy/models.h"
#include "host/prepare/auto_material.h"
#include "host/prepare/proxy_choice.h"
#include "host/prepare/rigged_body.h"
#include "host/scene/scene.h"
#include "host/sim/modes.h"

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

std::string choose_material_model(const Scene& scene, MeshKind kind) {
  const std::string& model = scene.material.model;
  if (model.empty() || kind == MeshKind::kRods) return kind == MeshKind::kSolid ? "neo-hookean" : "stvk";
  const std::set<std::string> models =
      material_models({kind == MeshKind::kSolid ? Site::kTet : Site::kTriangle});
  if (models.contains(model)) return model;
  scene.fail("material.model",
             fmt::format("[material] model of a {} must be \"{}\"", kMeshKindNames[static_cast<int>(kind)],
                         fmt::join(models, "\" or \"")));
}

/// s. Thirty steps or more in each period of the slowest mode, at a rate that games draw at.
double step_for(const Vibration& vibration) {
  const double wanted = 30 * vibration.frequency / (2 * std::numbers::pi);
  for (const double rate : {30, 60}) {
    if (rate >= wanted) return 1 / rate;
  }
  return 1.0 / 120;
}

/// Leaves each held vertex that attached corners mostly carry to those alone. Holding its other corners too
/// would add a layer of tets to the attachment, which stiffens what sticks out of it.
void carry_by_attached(const Mesh& simulated, const std::vector<bool>& held,
                       const std::vector<bool>& attached, Embedding& embedding) {
  const Eigen::VectorXd on_driver = Eigen::VectorXd::NullaryExpr(
      simulated.vertex_count(), [&](Eigen::Index corner) { return attached[corner] ? 1.0 : 0.0; });
  for (int vertex = 0; vertex < embedding.mesh.vertex_count(); ++vertex) {
    const double share = embedding.weights.row(vertex).dot(on_driver);
    if (!held[vertex] || share < 0.5) continue;
    for (decltype(embedding.weights)::InnerIterator entry(embedding.weights, vertex); entry; ++entry)
      entry.valueRef() *= on_driver[entry.col()] / share;
  }
  embedding.weights.prune(0.0);
  embedding.offsets = embedding.mesh.positions - simulated.positions * embedding.weights.transpose();
}

/// A user's vertex is exactly on the driver only if all that carry it are.
std::vector<bool> attach_proxy(const Scene& scene, Embedding& embedding, const Mesh& simulated,
                               const std::vector<bool>& held) {
  std::vector<bool> attached = chosen_by_place(scene, embedding.mesh, simulated);
  // Not on a character, where the offsets that this leaves would not turn with the skin.
  if (!simulated.tets.empty() && !scene.character) carry_by_attached(simulated, held, attached, embedding);
  for (int vertex = 0; vertex < embedding.mesh.vertex_count(); ++vertex) {
    for (decltype(embedding.weights)::InnerIterator entry(embedding.weights, vertex); entry && held[vertex];
         ++entry)
      attached[entry.col()] = true;
  }
  return attached;
}

/// Chooses what is simulated for the user's placed mesh.
void set_rest(const Scene& scene, Mesh mesh, const std::vector<bool>& held, Body& body) {
  Proxy proxy = choose_proxy(scene, body.kind, std::move(mesh), held);
  body.rest = std::move(proxy.mesh);
  body.file_vertices = std::move(proxy.file_vertices);
  body.attached = proxy.embedding ? attach_proxy(scene, *proxy.embedding, body.rest, held) : held;
  if (proxy.embedding) body.embedding = std::make_shared<const Embedding>(std::move(*proxy.embedding));
}

/// Simulates a shell without its riders, which follow whatever carries the places that they lie on.
void set_rest_with_riders(const Scene& scene, Mesh mesh, const Outfit& outfit, Body& body) {
  Mesh carriers{.positions = mesh.positions, .notes = mesh.notes};
  std::ranges::copy_if(mesh.triangles, std::back_inserter(carriers.triangles),
                       [&](const Face& face) { return !outfit.riders.vertices[face[0]]; });
  const std::vector<int> kept = drop_unused_vertices(carriers);
  std::vector<bool> held;
  std::vector<EmbeddingWeight> entries = outfit.riders.weights;
  for (const int vertex : kept) {
    held.push_back(outfit.held[vertex]);
    entries.emplace_back(vertex, vertex, 1);
  }
  set_rest(scene, std::move(carriers), held, body);
  Eigen::SparseMatrix<double> rides(mesh.vertex_count(), mesh.vertex_count());
  rides.setFromTriplets(entries.begin(), entries.end());
  Eigen::SparseMatrix<double> weights = rides * column_picker(mesh.vertex_count(), kept);
  if (body.embedding) weights = weights * body.embedding->weights;
  for (int& vertex : body.file_vertices) vertex = kept[vertex];
  if (!body.embedding) body.file_vertices = kept;
  entries.clear();
  for (int corner = 0; corner < weights.cols(); ++corner) {
    for (decltype(weights)::InnerIterator entry(weights, corner); entry; ++entry) {
      if (std::abs(entry.value()) > 1e-9) entries.emplace_back(entry.row(), corner, entry.value());
    }
  }
  Embedding embedding(std::move(mesh), body.rest.positions, entries);
  embedding.masses = visible_shares(embedding.mesh);
  body.embedding = std::make_shared<const Embedding>(std::move(embedding));
  body.rest.notes.push_back(fmt::format("{} vertices of trim or layers ride on the pieces that they touch",
                                        std::ranges::count(outfit.riders.vertices, true)));
}

/// Those of the scene's colliders that stay put in the driver's frame.
std::shared_ptr<const Colliders> fixed_colliders(Scene scene, const MeshSettings& placement,
                                                 const Body& body) {
  if (!body.obstacles || !scene.contact.enabled) return nullptr;
  if (std::erase_if(scene.contact.colliders, [](const auto& collider) { return !collider.joint.empty(); }) ==
      0)
    return {body.obstacles, &body.obstacles->colliders};
  if (scene.contact.colliders.empty()) return nullptr;
  return std::make_shared<const Colliders>(make_obstacles(scene, placement, body.size()).colliders);
}

void add_obstacles(const Scene& scene, const MeshSettings& placement, double size, Body& body) {
  if (!scene.contact.colliders.empty())
    body.obstacles = std::make_shared<const Obstacles>(make_obstacles(scene, placement, size));
}

void add_physics(const Scene& scene, const MeshSettings& placement, Body& body, const Monitor& monitor) {
  body.material = scene.material;
  body.material.model = choose_material_model(scene, body.kind);
  if (scene.springy) {
    make_springy(scene, body);
  } else if (scene.automatic_material) {
    body.material = fit_material(scene, body);
  }
  body.controls = scene.controls;
  add_elements(body, scene);
  body.contact = fixed_colliders(scene, placement, body);
  if (scene.automatic_step || body.material.damping > 0 ||
      scene.simulation.integrator == Integrator::kVerlet) {
    body.vibration = std::make_shared<const Vibration>(study_vibration(body, scene.simulation, monitor));
    body.damping = fit_damping(body, body.vibration->mode, body.vibration->frequency);
  }
}

Body with_step(Scene& scene, Body body) {
  if (std::exchange(scene.automatic_step, false)) scene.simulation.step = step_for(*body.vibration);
  return body;
}

}  // namespace

Body prepare_body(Scene& scene, const Monitor& monitor) {
  if (scene.character) return prepare_body(scene, load_outfit(scene, monitor), monitor);
  Progress progress(monitor, "read");
  Mesh mesh = read_mesh(scene.mesh.file);
  progress.finish();
  return with_step(scene, make_body(scene, std::move(mesh), monitor));
}

Body prepare_body(Scene& scene, const Outfit& outfit, const Monitor& monitor) {
  return with_step(scene, make_body(scene, outfit, monitor));
}

Body make_body(const Scene& scene, Mesh mesh, const Monitor& monitor) {
  Progress progress(monitor, "prepare");
  Body body{.kind = choose_kind(scene, mesh)};
  choose_material_model(scene, body.kind);  // to refuse it early
  const MeshSettings placement = with_scale(scene.mesh, mesh.positions);
  mesh.positions = placed(placement, mesh.positions);
  const double size = bounding_diagonal(mesh.positions);
  if (!(size >= 1e-4 && size <= 1e4)) {
    scene.fail("mesh.scale",
               fmt::format("the object is {:g} m across, outside 0.0001 to 10,000 m; set [mesh] scale "
                           "to the metres per file unit",
                           size));
  }
  const std::vector<bool> held = chosen_vertices(scene, mesh);
  check_selection(scene, mesh, held);
  add_obstacles(scene, placement, size, body);
  monitor.stop_if_cancelled();
  set_rest(scene, std::move(mesh), held, body);
  complete_attachment(scene, body);
  monitor.note(scene.mesh.file, body.rest.notes);
  add_physics(scene, placement, body, monitor);
  progress.finish();
  return body;
}

Body outline_body(const Scene& scene, const Outfit& outfit) {
  const Scene local = in_driver_frame(scene, outfit);
  Mesh mesh = outfit.part.mesh;
  mesh.positions.colwise() -= outfit.origin();
  if (const double size = bounding_diagonal(mesh.positions); !(size >= 1e-4 && size <= 1e4))
    scene.fail("mesh", fmt::format("the part is {:g} m across, outside 0.0001 to 10,000 m", size));
  Body body{.kind = choose_kind(local, mesh)};
  if (body.kind == MeshKind::kShell && !outfit.riders.vertices.empty()) {
    set_rest_with_riders(local, std::move(mesh), outfit, body);
  } else {
    set_rest(local, std::move(mesh), outfit.held, body);
  }
  bind_to_skeleton(local, outfit, body);
  attach_loose_pieces(body);
  complete_attachment(local, body);
  carry_free_vertices(body);
  return body;
}

Body make_body(const Scene& scene, const Outfit& outfit, const Monitor& monitor) {
  Progress progress(monitor, "prepare");
  const Scene local = in_driver_frame(scene, outfit);
  Body body = outline_body(scene, outfit);
  monitor.note(scene.mesh.file, body.rest.notes);
  add_obstacles(local, {}, body.size(), body);
  add_physics(local, {}, body, monitor);
  progress.finish();
  return body;
}

}  // namespace lissom
