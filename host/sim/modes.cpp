#include "host/sim/modes.h"

#include <numbers>

#include "host/body/drape.h"
#include "host/math/random.h"
#include "host/sim/simulator.h"

namespace lissom {
namespace {

/// rad/s. A piece that can spin freely has a slower mode, which says nothing of how it swings.
constexpr double kSlowestFrequency = 2 * std::numbers::pi * 0.2;
constexpr int kInverseIterations = 40;

}  // namespace

Vibration study_vibration(const Body& body, const SimulationSettings& settings, const Monitor& monitor) {
  Vibration result{.frequency = INFINITY};
  Simulator simulator(body, settings, monitor);
  try {
    simulator.settle({});
    result.settled = simulator.positions();
  } catch (const ConvergenceError&) {
    result.settled.resize(3, 0);
  }
  const Points& shape = result.settled.size() > 0 ? result.settled : body.rest.positions;
  const Points still = Points::Zero(3, body.vertex_count());
  const double stiffness = body.controls.usual().stiffness;
  result.sways.fill(still);
  Random random(0, 0);
  for (StepProblem& problem : StepProblem::split(body)) {
    monitor.stop_if_cancelled();
    // The inertia of this step shifts every squared frequency up, so that a free mode does not make the
    // matrix singular.
    constexpr double kShift = kSlowestFrequency / 4;
    problem.set_stiffness(stiffness);
    problem.set_target({.position = shape, .step = 1 / kShift});
    Cholesky cholesky(problem.pattern());
    const Eigen::VectorXd x = problem.gather(shape);
    if (!cholesky.factorize(problem.hessian(x, HessianKind::kExact)) &&
        !cholesky.factorize(problem.hessian(x, HessianKind::kApproximate)))
      continue;
    const Eigen::VectorXd& masses = problem.masses();
    const auto response_to = [&](const Eigen::VectorXd& acceleration) {
      Eigen::VectorXd moved = masses.cwiseProduct(acceleration) / stiffness;
      cholesky.solve_in_place(moved);
      return moved;
    };
    for (int axis = 0; axis < 3; ++axis)
      problem.scatter(response_to(Eigen::Vector3d::Unit(axis).replicate(x.size() / 3, 1)),
                      result.sways[axis]);

    Eigen::VectorXd mode = Eigen::VectorXd::NullaryExpr(x.size(), [&] { return random.uniform(); });
    double gain = 0;
    for (int i = 0; i < kInverseIterations; ++i) {
      mode = response_to(mode);
      gain = std::sqrt(mode.cwiseAbs2().dot(masses));
      mode /= gain;
    }
    const double frequency =
        std::sqrt(std::max(1 / gain - kShift * kShift, kSlowestFrequency * kSlowestFrequency));
    if (frequency >= result.frequency) continue;
    result.frequency = frequency;
    problem.scatter(mode, result.mode = still);
  }
  // On frictionless capsules, a pleat that is about to give way is far slower than any swing.
  if (body.rigging && drapes(body))
    result.frequency = std::max(result.frequency, std::sqrt(settings.gravity.norm() / body.size()));
  if (result.mode.size() == 0)
    result = {
        .frequency = kSlowestFrequency, .mode = Points::Ones(3, body.vertex_count()), .sways = result.sways};
  return result;
}

}  // namespace lissom
