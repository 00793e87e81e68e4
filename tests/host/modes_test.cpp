#include <gtest/gtest.h>

#include <numeric>

#include "tests/support/takes.h"

namespace lissom {
namespace {

/// A straight, upright strand, `ratio` times as stiff as one that just buckles under its own weight.
Body upright_strand(double ratio) {
  constexpr int kPoints = 30;
  constexpr double kLength = 0.3, kRadius = 1e-3, kDensity = 1000;
  Mesh mesh;
  mesh.positions = Points::Zero(3, kPoints);
  mesh.positions.row(1).setLinSpaced(0, kLength);
  mesh.strands.emplace_back(kPoints);
  std::iota(mesh.strands[0].begin(), mesh.strands[0].end(), 0);
  // Greenhill's column buckles when its weight times its squared length is 7.837 EI.
  const double buckling = 4 * kDensity * 9.81 * std::pow(kLength, 3) / (7.837 * kRadius * kRadius);
  return with_default_physics(cantilever(mesh, {ratio * buckling, 0.3, kDensity, 0, kRadius})).body;
}

double lean_of(const Body& body) {
  const Eigen::Vector3d tip = body.vibration->settled.rightCols(1);
  return std::hypot(tip.x(), tip.z());
}

TEST(Vibration, ABalancedStrandSettlesUprightOnlyIfItCanStaySo) {
  EXPECT_LT(lean_of(upright_strand(2)), 1e-6);
  EXPECT_GT(lean_of(upright_strand(0.5)), 0.1);
}

}  // namespace
}  // namespace lissom
