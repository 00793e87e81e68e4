#pragma once

#include "datasets/shapes.h"
#include "host/body/obstacles.h"
#include "host/prepare/make_body.h"
#include "tests/support/temp_folder.h"

namespace lissom {

struct Specimen {
  Scene scene;
  Body body;
};

inline Body body_of(Scene scene) { return prepare_body(scene); }

inline const SimulationSettings kImplicitEuler{.integrator = Integrator::kImplicitEuler};

/// As the paper's examples state them.
inline Scene with_paper_physics(const Material& material) {
  Scene scene;
  scene.material = material;
  scene.material.model = "stvk";
  scene.material.bending = Bending::kHinges;
  scene.simulation = kImplicitEuler;
  scene.motion.style = MotionStyle::kGestures;
  scene.train.model = ModelName::kNetwork;
  return scene;
}

/// Attached where x is at most `clamped_to`, or for rods at their roots.
inline Specimen cantilever(const Mesh& mesh, const Material& material, double clamped_to = 1e-9) {
  Scene scene = with_paper_physics(material);
  if (mesh.strands.empty())
    scene.attach.box = {Eigen::Vector3d(-9, -9, -9), Eigen::Vector3d(clamped_to, 9, 9)};
  return {scene, make_body(scene, mesh)};
}

/// A few dozen vertices of each kind.
inline Specimen small_specimen(MeshKind kind) {
  Scene scene = with_paper_physics({1e5, 0.4, 1000, 0.004, 0.0007});
  if (kind == MeshKind::kRods) {
    scene.material.young = 4e7;
    return {scene, make_body(scene, make_hair(3, 9))};
  }
  scene.attach.box = {Eigen::Vector3d(-9, -1e-6, -9), Eigen::Vector3d(9, 9, 9)};
  return {scene,
          make_body(scene, kind == MeshKind::kSolid ? make_tail(3, 7) : make_hanging_sheet(0.3, 0.3, 5, 5))};
}

/// Adds a collider of each shape where the specimens swing, and every control.
inline Specimen with_contact_and_controls(Specimen specimen) {
  Scene& scene = specimen.scene;
  const TempFolder folder;
  Mesh box;
  add_tet_grid(box, {2, 2, 2}, [](const Eigen::Vector3d& p) -> Eigen::Vector3d {
    return 0.15 * p - Eigen::Vector3d(0.05, 0.35, 0.19);
  });
  write_mesh(folder / "box.mesh", box);
  scene.contact.margin = 0.03;
  scene.contact.strength = 100;
  scene.contact.colliders = {{ColliderShape::kSphere, {0.1, -0.2, 0.08}, {0.1, -0.2, 0.08}, 0.05},
                             {ColliderShape::kCapsule, {-0.1, -0.15, 0.06}, {0, -0.25, 0.06}, 0.03},
                             {.shape = ColliderShape::kPlane, .start = {0, -0.32, 0}, .normal = {0.2, 1, 0}},
                             {.shape = ColliderShape::kMesh, .file = folder / "box.mesh", .resolution = 12}};
  scene.controls = {{0.5, 3}, {0, 6}, 3, 2};
  specimen.body = make_body(scene, specimen.body.rest);
  return specimen;
}

inline constexpr std::array kAllKinds{MeshKind::kSolid, MeshKind::kShell, MeshKind::kRods};

}  // namespace lissom
