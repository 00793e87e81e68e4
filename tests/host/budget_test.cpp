#include <gmock/gmock.h>

#include "host/mesh/topology.h"
#include "tests/support/files.h"
#include "tests/support/takes.h"

namespace lissom {
namespace {

Points settled_visible(const Body& body) { return body.show(body.vibration->settled); }

/// Returns the coarse body's distance from the fine one's settled shape, over how far that sags.
double coarse_error(Specimen specimen, int budget) {
  const Mesh mesh = specimen.body.rest;
  specimen = as_version_2(specimen);
  specimen.scene.mesh.budget = budget;
  const Body coarse = make_body(specimen.scene, mesh);
  EXPECT_THAT(coarse.vertex_count(), testing::AllOf(testing::Le(budget), testing::Gt(0.7 * budget)));
  EXPECT_NEAR(coarse.masses.sum() / specimen.body.masses.sum(), 1, 0.06);
  EXPECT_TRUE(coarse.show(coarse.rest.positions).isApprox(mesh.positions));
  const Points shape = settled_visible(coarse);
  for (int v = 0; v < mesh.vertex_count(); ++v) {
    if (specimen.body.attached[v]) {
      EXPECT_LT((shape.col(v) - mesh.positions.col(v)).norm(), 1e-12) << v;
    }
  }
  const Points fine = settled_visible(specimen.body);
  return (shape - fine).norm() / (fine - mesh.positions).norm();
}

Mesh level_sheet(int points) {
  Mesh mesh;
  add_triangle_grid(mesh, {points, points}, [](const Eigen::Vector3d& p) {
    return Eigen::Vector3d(0.3 * p.x() - 0.03, 0, 0.3 * p.y());
  });
  return mesh;
}

TEST(Budget, DenseClothIsCarriedByEvenTriangles) {
  const Specimen dense = cantilever(level_sheet(41), {2e7, 0.3, 860, 0.003, {}});
  EXPECT_LT(coarse_error(dense, 300), 0.15);
  Scene scene = as_version_2(dense).scene;
  for (const int budget : {100, 200, 450}) {
    scene.mesh.budget = budget;
    EXPECT_EQ(open_rims(make_body(scene, dense.body.rest).rest).size(), 1) << "a hole at " << budget;
  }
}

TEST(Budget, ATetMeshIsCarriedByACoarserOne) {
  EXPECT_LT(coarse_error(cantilever(make_beam(0.3, 0.1, 25, 9), {3e5, 0.3, 1000, {}, {}}), 600), 0.35);
}

TEST(Budget, ASceneWithoutAVersionSimulatesEveryVertex) {
  Specimen specimen = cantilever(level_sheet(21), {2e7, 0.3, 860, 0.003, {}});
  specimen.scene.mesh.budget = 100;
  EXPECT_EQ(make_body(specimen.scene, specimen.body.rest).vertex_count(), 21 * 21);
}

}  // namespace
}  // namespace lissom
