#pragma once

#include "datasets/shapes.h"
#include "host/body/body.h"

namespace lissom {

struct Specimen {
  Scene scene;
  Body body;
};

/// Attached where x is at most `clamped_to`, or for rods at their roots.
inline Specimen cantilever(const Mesh& mesh, const Material& material, double clamped_to = 1e-9) {
  Scene scene;
  scene.material = material;
  if (mesh.strands.empty())
    scene.attach.box = {Eigen::Vector3d(-9, -9, -9), Eigen::Vector3d(clamped_to, 9, 9)};
  return {scene, make_body(scene, mesh)};
}

/// A few dozen vertices of each kind.
inline Specimen small_specimen(MeshKind kind) {
  Scene scene;
  scene.material = {1e5, 0.4, 1000, 0.004, 0.0007};
  if (kind == MeshKind::kRods) {
    scene.material.young = 4e7;
    return {scene, make_body(scene, make_hair(3, 9))};
  }
  scene.attach.box = {Eigen::Vector3d(-9, -1e-6, -9), Eigen::Vector3d(9, 9, 9)};
  return {scene,
          make_body(scene, kind == MeshKind::kSolid ? make_tail(3, 7) : make_hanging_sheet(0.3, 0.3, 5, 5))};
}

inline constexpr std::array kAllKinds{MeshKind::kSolid, MeshKind::kShell, MeshKind::kRods};

}  // namespace lissom
