#include "host/sim/modes.h"

#include <algorithm>
#include <numbers>

#include "host/body/body.h"
#include "host/math/random.h"
#include "host/sim/simulator.h"

namespace lissom {
namespace {

/// rad/s. A piece that can spin freely has a slower mode, which says nothing of how it swings.
constexpr double kSlowestFrequency = 2 * std::numbers::pi * 0.2;
/// rad/s. Every squared frequency is shifted up by its square, so that a free mode does not make the
/// Hessian singular.
constexpr double kShift = kSlowestFrequency / 4;
constexpr int kInverseIterations = 40;

/// The body's pieces, each posed for small motions about `shape`.
std::vector<StepProblem> problems_about(const Body& body, const Points& shape) {
  std::vector<StepProblem> problems = StepProblem::split(body);
  for (StepProblem& problem : problems) {
    problem.set_stiffness(body.controls.usual().stiffness);
    problem.set_target({.position = shape, .step = 1 / kShift});
  }
  return problems;
}

bool is_stable(const Body& body, const Points& shape) {
  std::vector<StepProblem> problems = problems_about(body, shape);
  return std::ranges::all_of(problems, [&](StepProblem& problem) {
    return Cholesky(problem.pattern()).factorize(problem.hessian(problem.gather(shape), HessianKind::kExact));
  });
}

/// Empty if the body never comes to rest. A symmetric one can stop on a saddle, or slide off it, as rounding
/// decides. So an unstable one is tipped about a skew axis, and let back.
Points settled_shape(const Body& body, const SimulationSettings& settings, const Monitor& monitor) {
  constexpr Triple kSkewAxis{0.8, 0.3, 0.5};
  Simulator simulator(body, settings, monitor);
  Points shape(3, 0);
  try {
    simulator.settle({});
    shape = simulator.positions();
    for (const double tilt : {0.05, 0.15, 0.45}) {  // rad
      if (is_stable(body, shape)) break;
      simulator.settle(Pose{.rotation = from_rotation_vector(scaled(kSkewAxis, tilt / length(kSkewAxis)))});
      simulator.settle({});
      shape = simulator.positions();
    }
  } catch (const ConvergenceError&) {
    return shape;
  }
  return shape;
}

}  // namespace

Vibration study_vibration(const Body& body, const SimulationSettings& settings, const Monitor& monitor) {
  Vibration result{.settled = settled_shape(body, settings, monitor), .frequency = INFINITY};
  const Points& shape = result.settled.size() > 0 ? result.settled : body.rest.positions;
  const Points still = Points::Zero(3, body.vertex_count());
  const double stiffness = body.controls.usual().stiffness;
  result.sways.fill(still);
  Random random(0, 0);
  for (StepProblem& problem : problems_about(body, shape)) {
    monitor.stop_if_cancelled();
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
