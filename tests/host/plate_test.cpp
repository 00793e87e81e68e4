#include <gtest/gtest.h>

#include "host/sim/simulator.h"
#include "tests/support/takes.h"

namespace lissom {
namespace {

struct Pattern {
  double aspect;  // a cell's width over its length along the strip
  bool staggered;
};

/// The middle of the free end of a strip 1 m long, over plate theory's. `width` is in metres.
double sag_over_theory(const Pattern& pattern, double width, double poisson) {
  constexpr int kRows = 16;
  constexpr double kThickness = 0.01, kYoung = 1e9, kDensity = 1000, kSag = 0.002;
  const double spacing = pattern.aspect / kRows;
  const int columns = std::max(3, static_cast<int>(width / spacing) + 1);
  Mesh mesh;
  mesh.positions.resize(3, (kRows + 2) * columns);
  for (int v = 0; v < mesh.vertex_count(); ++v) {
    const int row = v / columns, column = v % columns;
    const int odd = pattern.staggered ? row % 2 : 0;
    mesh.positions.col(v) << (row - 1.0) / kRows, 0, (column - (columns - 1) / 2.0 + 0.5 * odd) * spacing;
    if (row == kRows + 1 || column + 1 == columns) continue;
    mesh.triangles.push_back({v, v + 1, v + columns + odd});
    mesh.triangles.push_back({v + 1 - odd, v + columns + 1, v + columns});
  }
  Scene scene =
      cantilever(mesh, {.young = kYoung, .poisson = poisson, .density = kDensity, .thickness = kThickness})
          .scene;
  scene.material.bending = Bending::kPlate;
  const Body body = make_body(scene, mesh);
  const double rigidity = kYoung * std::pow(kThickness, 3) / (12 * (1 - poisson * poisson));
  Simulator simulator(body, {.gravity = {0, -8 * rigidity * kSag / (kDensity * kThickness), 0},
                             .tolerance = 1e-9,
                             .integrator = Integrator::kImplicitEuler});
  simulator.settle({});
  const double ratio = -simulator.positions()(1, (kRows + 1) * columns + columns / 2) / kSag;
  testing::Test::RecordProperty("sag_over_theory", std::to_string(ratio));
  return ratio;
}

class PlateTest : public testing::TestWithParam<Pattern> {};

TEST_P(PlateTest, AWideStripSagsAsAPlate) { EXPECT_NEAR(sag_over_theory(GetParam(), 1.5, 0.3), 1, 0.06); }

TEST_P(PlateTest, ANarrowStripSagsAsABeam) { EXPECT_NEAR(sag_over_theory(GetParam(), 0.25, 0), 1, 0.1); }

INSTANTIATE_TEST_SUITE_P(Triangles, PlateTest,
                         testing::Values(Pattern{1, false}, Pattern{1.1547, true}, Pattern{4, false},
                                         Pattern{0.25, false}));

}  // namespace
}  // namespace lissom
