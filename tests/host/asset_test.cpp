#include <Eigen/Geometry>

#include "datasets/starter_scene.h"
#include "host/asset/embedding.h"
#include "host/body/body.h"
#include "host/sim/simulator.h"
#include "tests/support/bodies.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

using Eigen::Vector3d;
using testing::Contains;
using testing::HasSubstr;

/// The surface of a cube 0.1 m across.
void add_cube_surface(Mesh& mesh, const Vector3d& corner) {
  add_tet_grid(mesh, {7, 7, 7}, [&](const Vector3d& p) -> Vector3d { return corner + 0.1 * p; });
  std::ranges::copy(surface_triangles(mesh), std::back_inserter(mesh.triangles));
  mesh.tets.clear();
  drop_unused_vertices(mesh);
}

Points settled_pose(const Body& body) {
  Simulator simulator(body, {});
  simulator.settle({});
  return simulator.positions();
}

class AssetTest : public testing::Test {
 protected:
  AssetTest() {
    scene.material = {1e5, 0.4, 1000, 0.004, 0.0007};
    scene.attach.top = 0.05;
  }
  Scene scene;
};

TEST_F(AssetTest, ABrokenSurfaceInSeveralPartsIsFilledWithinItsBudget) {
  Mesh mesh;
  add_cube_surface(mesh, {0, 0, 0});
  std::erase_if(mesh.triangles, [&](const Face& face) {  // a hole
    return (mesh.positions(Eigen::all, face).rowwise().mean() - Vector3d(0, 0.05, 0.05)).norm() < 0.03;
  });
  for (size_t i = 0; i < mesh.triangles.size(); i += 9) std::swap(mesh.triangles[i][0], mesh.triangles[i][1]);
  add_cube_surface(mesh, {0.05, -0.05, 0.05});  // overlaps an eighth of the first
  add_cube_surface(mesh, {0, -0.2, 0});         // apart, and not attached
  scene.mesh.kind = MeshKind::kSolid;
  scene.mesh.budget = 600;
  const Body body = make_body(scene, mesh);
  EXPECT_LE(body.vertex_count(), 600);
  EXPECT_GT(body.vertex_count(), 250);
  EXPECT_NEAR(body.masses.sum(), 1.875, 0.25);
  EXPECT_THAT(body.rest.notes, Contains(HasSubstr("1 separate parts")));
  EXPECT_TRUE(body.show(body.rest.positions).isApprox(mesh.positions, 1e-12));
  EXPECT_EQ(make_body(scene, mesh).rest.positions, body.rest.positions);

  const Points sagged = body.show(settled_pose(body));
  for (int v = 0; v < mesh.vertex_count(); ++v) {
    const double sag = (sagged.col(v) - mesh.positions.col(v)).norm();
    EXPECT_TRUE(mesh.positions(1, v) > 0.09 ? sag < 1e-12 : mesh.positions(1, v) > 0 || sag > 1e-4) << v;
  }
}

TEST_F(AssetTest, ASheetCutAlongEveryEdgeHangsLikeTheWholeOne) {
  const Mesh whole = make_hanging_sheet(0.3, 0.3, 5, 5);
  std::vector<int> sources;
  Mesh cut;
  for (const Face& face : whole.triangles) {
    const auto first = static_cast<int>(sources.size());
    cut.triangles.push_back({first, first + 1, first + 2});
    sources.insert(sources.end(), face.begin(), face.end());
  }
  cut.triangles.push_back({2, 1, 0});  // a back face
  cut.positions = whole.positions(Eigen::all, sources);
  const Body body = make_body(scene, cut);
  EXPECT_EQ(body.vertex_count(), 25);
  EXPECT_THAT(body.rest.notes, testing::ElementsAre(HasSubstr("71 duplicate"), HasSubstr("1 doubled")));
  EXPECT_LT(
      (body.show(settled_pose(body)) - settled_pose(make_body(scene, whole))(Eigen::all, sources)).norm(),
      1e-5);
  scene.mesh.weld = false;
  EXPECT_THAT([&] { make_body(scene, cut); }, refuses("unattached component"));
}

TEST_F(AssetTest, AQuadraticNodeStaysHalfwayAlongItsEdge) {
  Mesh mesh = make_tail(3, 5);
  const auto [a, b, c, d] = mesh.tets.back();
  mesh.extra_nodes = {mesh.vertex_count()};
  mesh.positions.conservativeResize(3, mesh.vertex_count() + 1);
  mesh.positions.rightCols<1>() = (mesh.positions.col(a) + mesh.positions.col(b)) / 2;
  const Body body = make_body(scene, mesh);
  const Points x = body.show(settled_pose(body));
  EXPECT_GT((x.col(a) - mesh.positions.col(a)).norm(), 1e-3);
  EXPECT_LT((x.rightCols<1>() - (x.col(a) + x.col(b)) / 2).norm(), 1e-9);
}

TEST_F(AssetTest, AZeroLengthSegmentIsMerged) {
  Mesh mesh = make_hair(2, 8);
  mesh.positions.col(4) = mesh.positions.col(3);
  scene.attach = {};
  const Body body = make_body(scene, mesh);
  EXPECT_EQ(body.vertex_count(), 15);
  const Points x = body.show(settled_pose(body));
  EXPECT_EQ(x.col(4), x.col(3));
}

TEST_F(AssetTest, AGroomOnGuidesLeansLikeTheWholeGroomAndKeepsItsLengths) {
  const Mesh groom = make_hair(150, 12);
  scene.attach = {};
  scene.material.young = 4e7;
  const auto leaning = [&](const Body& body) {
    Simulator simulator(body, {});
    simulator.settle(Pose{.rotation = from_rotation_vector({0.5, 0, 0})});
    return body.show(simulator.positions());
  };
  const Points expected = leaning(make_body(scene, groom));
  scene.mesh.budget = 360;
  const Body body = make_body(scene, groom);
  EXPECT_EQ(body.rest.strands.size(), 30);
  const Points x = leaning(body);
  EXPECT_LT((x - expected).norm(), 0.1 * (expected - groom.positions).norm());
  for (const std::vector<int>& strand : groom.strands) {
    EXPECT_EQ(x.col(strand[1]), groom.positions.col(strand[1]));
    const auto last_edge = [&](const Points& p) { return (p.col(strand[11]) - p.col(strand[10])).norm(); };
    EXPECT_NEAR(last_edge(x), last_edge(groom.positions), 1e-7);
  }
}

TEST_F(AssetTest, ACollapseAndAnImplausibleSizeAreWarnedOf) {
  const auto warnings = [&] {
    const Body body = make_body(scene, make_tail(3, 7));
    return plausibility_warnings(body, settled_pose(body));
  };
  EXPECT_THAT(warnings(), testing::IsEmpty());
  scene.mesh.scale = 100;
  EXPECT_THAT(warnings(), testing::ElementsAre(HasSubstr("implausible size"), HasSubstr("collapses")));
  scene.automatic_material = true;
  scene.material.young = 0;
  EXPECT_THAT(warnings(), testing::ElementsAre(HasSubstr("implausible size")));
}

TEST(StarterScene, BringsAGroomInMillimetresOntoItsHeadTheRightWayUp) {
  const Mesh upright = make_hair(40, 8);
  Mesh file = upright;
  file.positions =
      (1000 * Eigen::AngleAxisd(M_PI / 2, Vector3d::UnitX()).matrix() * upright.positions).colwise() +
      Vector3d(900, 0, 500);
  const TempFolder folder;
  write_mesh(folder / "a \"b\\.obj", file);
  const Body body =
      body_of(read_scene(folder.write("scene.toml", starter_scene(file, "a \"b\\.obj", std::nullopt))));
  EXPECT_EQ(body.kind, MeshKind::kRods);
  EXPECT_LT((body.rest.positions - upright.positions).lpNorm<Eigen::Infinity>(), 1e-3);
}

}  // namespace
}  // namespace lissom
