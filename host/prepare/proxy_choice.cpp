#include "host/prepare/proxy_choice.h"

#include <fmt/format.h>

#include "deploy/io/input_error.h"
#include "host/asset/proxies.h"

namespace lissom {
namespace {

// All in vertices.
constexpr int kUsualBudget = 1200;
constexpr int kDenseGroom = 20'000;
constexpr int kDenseMesh = 5000;
constexpr int kDenseMeshBudget = 2000;

Proxy within_budget(const Scene& scene, std::optional<Proxy> proxy, const std::string& otherwise) {
  if (!proxy) scene.fail("mesh.budget", otherwise);
  return std::move(*proxy);
}

}  // namespace

Proxy choose_proxy(const Scene& scene, MeshKind kind, Mesh mesh, const std::vector<bool>& held) {
  const std::optional<int>& given = scene.mesh.budget;
  if (kind == MeshKind::kSolid && mesh.tets.empty()) {
    const int budget = given.value_or(kUsualBudget);
    return within_budget(
        scene, tetrahedralize(mesh, held, budget),
        fmt::format("the surface cannot be filled with {} vertices; raise [mesh] budget, or make it a shell",
                    budget));
  }
  if (kind == MeshKind::kRods && mesh.vertex_count() > given.value_or(kDenseGroom) &&
      scene.attach.by_roots()) {
    return within_budget(
        scene, choose_guides(mesh, held, given.value_or(kUsualBudget)),
        "every strand is too tightly curled to be a guide; raise [mesh] budget to simulate them all");
  }
  Proxy whole = repair(std::move(mesh), scene.mesh.weld);
  if (whole.mesh.vertex_count() == 0) throw InputError(scene.mesh.file, "every element is collapsed");
  if (scene.character && kind == MeshKind::kShell)
    whole = fit_worn_cloth(std::move(whole), given.value_or(kUsualBudget));
  if (kind == MeshKind::kRods || whole.mesh.vertex_count() <= given.value_or(kDenseMesh)) return whole;
  const int budget = given.value_or(kDenseMeshBudget);
  return within_budget(
      scene,
      kind == MeshKind::kShell
          ? simplify_cloth(whole, held, budget)
          : tetrahedralize(whole.embedding ? whole.embedding->mesh : whole.mesh, held, budget),
      fmt::format("the mesh cannot be carried by {} vertices; raise [mesh] budget", budget));
}

}  // namespace lissom
