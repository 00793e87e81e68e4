// Cantilevers under weak gravity against Euler-Bernoulli theory.

#include <gtest/gtest.h>

#include <numbers>
#include <numeric>

#include "host/sim/simulator.h"
#include "tests/support/bodies.h"

namespace lissom {
namespace {

constexpr double kLength = 1;
constexpr double kYoung = 1e9;
constexpr double kDensity = 1000;

/// Each as a ratio to theory.
struct Response {
  double sag;
  double frequency;
};

/// `gyration` is the section's second moment over its area.
Response respond(Specimen specimen, double gyration) {
  const double wave = kYoung * gyration / (kDensity * std::pow(kLength, 4));
  const double frequency = 3.516015 * std::sqrt(wave);  // rad/s
  const double sag = 0.002 * kLength;
  SimulationSettings& settings = specimen.scene.simulation;
  settings.gravity = {0, -8 * wave * sag, 0};
  settings.step = 0.1 / frequency;
  settings.tolerance = 1e-9;
  Simulator simulator(specimen.body, settings);
  Eigen::Index tip = 0;
  (specimen.body.rest.positions.colwise() - Eigen::Vector3d(kLength, 0, 0)).colwise().norm().minCoeff(&tip);
  const auto deflection = [&] {
    return specimen.body.rest.positions(1, tip) - simulator.positions()(1, tip);
  };
  simulator.settle({});
  const double settled = deflection();

  // Let the driver fall freely: the beam then rings about its straight shape. Time its zero crossings.
  std::vector<double> crossings;
  double before = settled;
  for (int k = 1; k < 400 && crossings.size() < 4; ++k) {
    simulator.step(
        Pose{.position = {0, settings.gravity.y() * settings.step * settings.step * k * (k + 1) / 2, 0}});
    if (before * deflection() < 0) crossings.push_back(k - deflection() / (deflection() - before));
    before = deflection();
  }
  // Implicit Euler turns through atan(frequency * step) a step.
  const double measured =
      std::tan(2 * std::numbers::pi / (crossings.at(3) - crossings.at(1))) / settings.step;
  return {settled / sag, measured / frequency};
}

void expect_convergence(const std::vector<Response>& refinements, double final_error) {
  for (const auto field : {&Response::sag, &Response::frequency}) {
    for (size_t i = 1; i < refinements.size(); ++i) {
      EXPECT_LT(std::abs(refinements[i].*field - 1), 0.7 * std::abs(refinements[i - 1].*field - 1)) << i;
    }
    EXPECT_NEAR(refinements.back().*field, 1, final_error);
  }
}

TEST(BeamTheory, SolidBeam) {
  constexpr double kDepth = 0.08;
  std::vector<Response> responses;
  for (const int cells : {2, 4, 8}) {
    // With Poisson's ratio 0 the width does not matter, so it stays one cell.
    Mesh mesh;
    add_tet_grid(mesh, {2, cells + 1, 20 * cells + 1}, [&](const Eigen::Vector3d& unit) {
      return Eigen::Vector3d(kLength * unit.z(), kDepth * unit.y(), kDepth * unit.x() / cells);
    });
    responses.push_back(respond(cantilever(mesh, {kYoung, 0, kDensity, {}, {}}), kDepth * kDepth / 12));
  }
  expect_convergence(responses, 0.04);
}

/// The clamp is the first edge, so the beam starts at that edge's middle.
TEST(BeamTheory, Rod) {
  constexpr double kRadius = 0.005;
  std::vector<Response> responses;
  for (const int cells : {4, 8, 16}) {
    Mesh mesh;
    add_triangle_grid(mesh, {cells + 1, 1}, [&](const Eigen::Vector3d& unit) {
      return Eigen::Vector3d(kLength * (cells * unit.x() - 0.5) / (cells - 0.5), 0, 0);
    });
    std::vector<int>& strand = mesh.strands.emplace_back(cells + 1);
    std::iota(strand.begin(), strand.end(), 0);
    responses.push_back(respond(cantilever(mesh, {kYoung, 0, kDensity, {}, kRadius}), kRadius * kRadius / 4));
  }
  expect_convergence(responses, 0.005);
}

/// Hinge bending matches a plate on equilateral triangles. The strip is wide, so that its middle bends as a
/// cylinder.
TEST(BeamTheory, ShellStrip) {
  constexpr double kThickness = 0.01;
  std::vector<Response> responses;
  for (const int cells : {4, 8, 16}) {
    const double height = kLength / (cells - 0.5);
    const int columns = 4 * cells;
    Mesh mesh;
    mesh.positions.resize(3, (cells + 1) * columns);
    for (int row = 0; row <= cells; ++row) {
      for (int column = 0; column < columns; ++column) {
        const int v = row * columns + column;
        const int odd = row % 2;
        mesh.positions.col(v) << height * (row - 0.5), 0,
            (column - 2 * cells + 0.5 * odd) * height * 2 / std::sqrt(3.0);
        if (row == cells || column + 1 == columns) continue;
        mesh.triangles.push_back({v, v + 1, v + columns + odd});
        mesh.triangles.push_back({v + 1 - odd, v + columns + 1, v + columns});
      }
    }
    responses.push_back(respond(cantilever(mesh, {kYoung, 0, kDensity, kThickness, {}}, 0.6 * height),
                                kThickness * kThickness / 12));
  }
  expect_convergence(responses, 0.02);
}

}  // namespace
}  // namespace lissom
