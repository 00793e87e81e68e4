// A nearly incompressible cantilever against a measured one: 3 x 3 x 10 cm of silicone, which sags 6.5 mm and
// rings at 7.72 Hz.

#include <gtest/gtest.h>

#include <Eigen/LU>
#include <numbers>

#include "host/sim/simulator.h"
#include "tests/support/takes.h"

namespace lissom {
namespace {

constexpr double kBeamLength = 0.1;
constexpr double kBeamWidth = 0.03;

Specimen silicone_beam(const Mesh& mesh) {
  Scene scene;
  scene.mesh.kind = MeshKind::kSolid;
  scene.material = {.young = 263'824, .poisson = 0.499, .density = 1070, .damping = 0.01};
  scene.attach.box = {Eigen::Vector3d(-9, -9, -9), Eigen::Vector3d(1e-6, 9, 9)};
  scene.simulation.step = 1.0 / 240;
  return {scene, make_body(scene, mesh)};
}

class SiliconeBeamTest : public testing::TestWithParam<bool> {};

TEST_P(SiliconeBeamTest, SagsAndRingsAsTheRealOneDoes) {
  Mesh mesh = make_beam(kBeamLength, kBeamWidth, 21, 7);
  if (GetParam()) {
    mesh.triangles = surface_triangles(mesh);
    mesh.tets.clear();
  }
  const Specimen beam = silicone_beam(mesh);
  Clip poses(100);
  for (size_t frame = 1; frame < poses.size(); ++frame)
    poses[frame] = Pose{.position = {0, 2e-4 * std::min<double>(frame, 5), 0}};
  Take take{"tap", poses};
  take.frames = simulated(beam, take);
  const Eigen::ArrayXd at_tip = (mesh.positions.row(0).array() > kBeamLength - 1e-6).cast<double>();
  const auto drop = [&](size_t frame) {
    const Points moved = mesh.positions - beam.body.show(frame_points(take, frame));
    return (moved.row(1).transpose().array() * at_tip).sum() / at_tip.sum();
  };
  const double sag = drop(0);
  std::vector<double> crossings;
  for (size_t frame = 10; frame < poses.size(); ++frame) {
    const double before = drop(frame - 1) - sag, now = drop(frame) - sag;
    if (before * now < 0) crossings.push_back(static_cast<double>(frame) - now / (now - before));
  }
  ASSERT_GE(crossings.size(), 5);
  const double frequency = 2 / ((crossings[4] - crossings[0]) * beam.scene.simulation.step);
  RecordProperty("sag_mm", std::to_string(1000 * sag));
  RecordProperty("frequency_hz", std::to_string(frequency));
  EXPECT_NEAR(sag / 6.5e-3, 1, 0.15);
  EXPECT_NEAR(frequency / 7.72, 1, 0.08);
}

INSTANTIATE_TEST_SUITE_P(TetsAndFilledSurface, SiliconeBeamTest, testing::Bool());

TEST(Silicone, ASqueezedBlockKeepsItsVolume) {
  Specimen block = silicone_beam(make_beam(kBeamWidth, kBeamWidth, 7, 7));
  block.scene.simulation.gravity = {-4000, 0, 0};  // onto the face that holds it
  block.body = make_body(block.scene, block.body.rest);
  Take take{"still", Clip(2)};
  take.frames = simulated(block, take);
  const auto volume = [&](const Points& x) {
    double sum = 0;
    for (const auto& [a, b, c, d] : block.body.rest.tets)
      sum += (x(Eigen::all, std::array{b, c, d}).colwise() - x.col(a)).determinant() / 6;
    return sum;
  };
  const Points squeezed = frame_points(take, 1);
  EXPECT_LT(squeezed.row(0).maxCoeff(), 0.9 * kBeamWidth);
  RecordProperty("volume", std::to_string(volume(squeezed) / volume(block.body.rest.positions)));
  EXPECT_NEAR(volume(squeezed) / volume(block.body.rest.positions), 1, 0.02);
}

}  // namespace
}  // namespace lissom
