#include <gmock/gmock.h>

#include "host/mesh/topology.h"
#include "tests/support/files.h"
#include "tests/support/takes.h"

namespace lissom {
namespace {

Points settled_visible(const Body& body) { return body.show(body.vibration->settled); }

/// Returns the proxy mesh's distance from the fine one's settled shape, over how far that sags.
double proxy_error(Specimen specimen, int budget) {
  const Mesh mesh = specimen.body.rest;
  specimen = with_default_physics(specimen);
  specimen.scene.mesh.budget = budget;
  const Body proxy = make_body(specimen.scene, mesh);
  EXPECT_THAT(proxy.vertex_count(), testing::AllOf(testing::Le(budget), testing::Gt(0.7 * budget)));
  EXPECT_NEAR(proxy.masses.sum() / specimen.body.masses.sum(), 1, 0.06);
  EXPECT_TRUE(proxy.show(proxy.rest.positions).isApprox(mesh.positions));
  const Points shape = settled_visible(proxy);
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
  EXPECT_LT(proxy_error(dense, 300), 0.15);
  Scene scene = with_default_physics(dense).scene;
  for (const int budget : {100, 200, 450}) {
    scene.mesh.budget = budget;
    EXPECT_EQ(open_rims(make_body(scene, dense.body.rest).rest).size(), 1) << "a hole at " << budget;
  }
}

TEST(Budget, ATetMeshIsCarriedByAProxyMesh) {
  EXPECT_LT(proxy_error(cantilever(make_beam(0.3, 0.1, 25, 9), {3e5, 0.3, 1000, {}, {}}), 600), 0.35);
}

}  // namespace
}  // namespace lissom
