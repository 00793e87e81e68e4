#pragma once

#include "host/base/monitor.h"
#include "host/sim/cholesky.h"
#include "host/sim/step_problem.h"

namespace lissom {

struct SolverCounts {
  size_t iterations = 0;
  size_t factorizations = 0;
};

struct Convergence {
  double tolerance = 0;  // m: the largest coordinate change that a further iteration may still propose
  /// For a run of short steps of one length: starts on the last one's factorisation, for as long as that
  /// converges quickly.
  bool keeps_factorization = false;
};

/// Minimises a StepProblem with a backtracking line search, by Newton's method or by L-BFGS on a reused
/// factorisation.
class Minimizer {
 public:
  Minimizer(StepProblem problem, const SimulationSettings& settings);

  void set_stiffness(double multiplier) { problem_.set_stiffness(multiplier); }
  /// Moves this component's columns of `positions` from the first guess to the minimum. False if it did not
  /// converge.
  bool minimize(const StepTarget& target, const Convergence& convergence, Points& positions,
                SolverCounts& counts, const Monitor& monitor);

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
  bool factorization_serves_ = false;
  std::vector<Secant> secants_;
};

}  // namespace lissom
