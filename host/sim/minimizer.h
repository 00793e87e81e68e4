#pragma once

#include "host/base/monitor.h"
#include "host/sim/cholesky.h"
#include "host/sim/step_problem.h"

namespace lissom {

struct SolverCounts {
  size_t iterations = 0;
  size_t factorizations = 0;
};

/// Minimises a StepProblem with a backtracking line search, by Newton's method or by L-BFGS on a reused
/// factorisation.
class Minimizer {
 public:
  /// `tolerance` is the largest coordinate change, in metres, that a further iteration may still propose.
  Minimizer(StepProblem problem, const SimulationSettings& settings, double tolerance);

  void set_stiffness(double multiplier) { problem_.set_stiffness(multiplier); }
  /// Moves this component's columns of `positions` from the first guess to the minimum. False if it did not
  /// converge.
  bool minimize(const Points& target, double step, Points& positions, SolverCounts& counts,
                const Monitor& monitor);

 private:
  struct Secant {
    Eigen::VectorXd move;
    Eigen::VectorXd gradient_change;
    double inverse_curvature;
  };

  Eigen::VectorXd descent_direction(const Eigen::VectorXd& gradient);

  StepProblem problem_;
  Cholesky cholesky_;
  bool newton_;
  int reuse_;  // iterations that one factorisation serves
  int max_iterations_;
  double tolerance_;
  std::vector<Secant> secants_;
};

}  // namespace lissom
