#include "host/batch/untangler.h"

#include <gtest/gtest.h>

#include <numbers>

#include "host/geometry/triangles.h"
#include "tests/support/takes.h"

namespace lissom {
namespace {

TEST(SelfCrossings, CountsTrianglesThatPassThroughEachOther) {
  Points points(3, 6);
  points << 0, 1, 0, 0.2, 0.3, 0.2,  //
      0, 0, 1, 0.2, 0.2, 0.3,        //
      0, 0, 0, -1, 1, 1;
  EXPECT_EQ(count_self_crossings(points, {{0, 1, 2}, {3, 4, 5}}), 1);
  EXPECT_EQ(count_self_crossings(points, {{0, 1, 2}, {0, 3, 4}}), 0);  // neighbours
  points(2, 3) = 0.01;
  EXPECT_EQ(count_self_crossings(points, {{0, 1, 2}, {3, 4, 5}}), 0);
}

/// Flared cotton, which hangs in pleats.
Specimen small_skirt() {
  constexpr int kAround = 28, kDown = 9;
  Mesh mesh;
  mesh.positions.resize(3, int64_t{kAround} * kDown);
  for (int v = 0; v < kAround * kDown; ++v) {
    const int row = v / kAround, next = row * kAround + (v + 1) % kAround;
    const double angle = 2 * std::numbers::pi * v / kAround;
    const double radius = 0.1 + row * (0.03 + 0.003 * std::cos(5 * angle));
    mesh.positions.col(v) << radius * std::cos(angle), -0.04 * row, radius * std::sin(angle);
    if (row > 0)
      mesh.triangles.insert(mesh.triangles.end(),
                            {{v, next, v - kAround}, {next, next - kAround, v - kAround}});
  }
  Scene scene;
  scene.material = {2e5, 0.3, 400, 0.0005, 0};
  scene.attach.box = {Eigen::Vector3d(-9, -1e-6, -9), Eigen::Vector3d(9, 9, 9)};
  return with_default_physics({scene, make_body(scene, mesh)}, 0.2);
}

TEST(Untangler, ClothEndsUncrossedAndAtRestAfterAGame) {
  const Specimen skirt = small_skirt();
  std::vector<Take> takes;
  for (uint32_t seed = 0; seed < 8; ++seed) {
    Clip& poses = takes.emplace_back(game_take(skirt, seed, 120)).poses;
    const Pose last = poses.back().frame();
    for (int frame = 1; frame < 360; ++frame)
      poses.emplace_back(interpolate(last, {.position = last.position}, std::min(1.0, frame / 20.0)));
  }
  const Takes planned_ahead = simulated_together(skirt, takes, lanes_as_device());
  takes = simulated_together(skirt, takes);
  for (size_t i = 0; i < takes.size(); ++i) EXPECT_TRUE(planned_ahead[i].frames == takes[i].frames) << i;
  const auto crossings = [&](const Take& take, size_t frame) {
    return count_self_crossings(frame_points(take, frame), skirt.body.rest.triangles);
  };
  EXPECT_TRUE(std::ranges::any_of(
      takes, [&](const Take& take) { return crossings(take, 140) > crossings(take, 0); }));
  for (const Take& take : takes) {
    EXPECT_LE(crossings(take, 478), crossings(take, 0)) << take.name;
    EXPECT_LT((frame_points(take, 478) - frame_points(take, 470)).cwiseAbs().maxCoeff(), 2e-3) << take.name;
  }
}

TEST(Untangler, GripsOnlyCalmCrossedClothOnASteadyDriver) {
  const Specimen skirt = small_skirt();
  const Untangler untangler(skirt.body, skirt.scene.simulation);
  const auto grips = [&](const Take& take) {
    Untangler::State state;
    for (size_t frame = 1; frame < take.poses.size(); ++frame) {
      if (untangler.follow_driver(state, take, frame)) untangler.look(state, take, frame);
    }
    return state.grip > 0;
  };
  Points shape = skirt.body.vibration->settled;
  Take take{"still", Clip(30), shape.reshaped().cast<float>().replicate(1, 30)};
  EXPECT_FALSE(grips(take));
  shape.rightCols(1).row(0) *= -3;
  take.frames = shape.reshaped().cast<float>().replicate(1, 30);
  EXPECT_TRUE(grips(take));
  Take tilted = take;
  tilted.poses.assign(30, Pose{.rotation = from_rotation_vector({1, 0, 0})});
  EXPECT_FALSE(grips(tilted));
  take.frames.rowwise() += Eigen::RowVectorXf::LinSpaced(30, 0, 1);
  EXPECT_FALSE(grips(take));
}

}  // namespace
}  // namespace lissom
