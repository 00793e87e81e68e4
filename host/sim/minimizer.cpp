#include "host/sim/minimizer.h"

#include <utility>

namespace lissom {
namespace {

constexpr int kQuickIterations = 5;
constexpr double kArmijo = 1e-4;
constexpr double kShortestMove = 1e-12;

}  // namespace

Minimizer::Minimizer(StepProblem problem, const SimulationSettings& settings)
    : problem_(std::move(problem)),
      cholesky_(problem_.pattern()),
      newton_(settings.solver == SolverKind::kNewton),
      reuse_(problem_.is_solid() ? 20 : 6),  // about the cost of a factorisation, in iterations
      max_iterations_(settings.max_iterations) {}

Eigen::VectorXd Minimizer::descent_direction(const Eigen::VectorXd& gradient) {
  Eigen::VectorXd direction = -gradient;
  std::vector<double> shares(secants_.size());
  for (size_t i = secants_.size(); i-- > 0;) {
    shares[i] = secants_[i].inverse_curvature * secants_[i].move.dot(direction);
    direction -= shares[i] * secants_[i].gradient_change;
  }
  cholesky_.solve_in_place(direction);
  for (size_t i = 0; i < secants_.size(); ++i) {
    const Secant& secant = secants_[i];
    direction += (shares[i] - secant.inverse_curvature * secant.gradient_change.dot(direction)) * secant.move;
  }
  return direction;
}

bool Minimizer::minimize(const StepTarget& target, const Convergence& convergence, Points& positions,
                         SolverCounts& counts, const Monitor& monitor) {
  problem_.set_target(target);
  const bool kept = std::exchange(factorization_serves_, false) && convergence.keeps_factorization;
  secants_.clear();
  Eigen::VectorXd x = problem_.gather(positions);
  Eigen::VectorXd gradient;
  Eigen::VectorXd trial_gradient;
  double energy = problem_.evaluate(x, gradient);
  for (int iteration = 0; iteration < max_iterations_; ++iteration) {
    monitor.stop_if_cancelled();
    ++counts.iterations;
    if (newton_ || (iteration % reuse_ == 0 && !(kept && iteration == 0))) {
      ++counts.factorizations;
      const HessianKind kind = newton_ ? HessianKind::kProjected : HessianKind::kApproximate;
      if (!cholesky_.factorize(problem_.hessian(x, kind))) return false;
      secants_.clear();
    }
    const Eigen::VectorXd direction = descent_direction(gradient);
    if (!direction.allFinite()) return false;
    if (direction.lpNorm<Eigen::Infinity>() < convergence.tolerance) {
      factorization_serves_ = convergence.keeps_factorization && iteration < kQuickIterations;
      problem_.scatter(x + direction, positions);
      return true;
    }
    const double slope = gradient.dot(direction);
    const double rounding = 1e-13 * std::abs(energy) + problem_.energy_noise();
    double share = 1;
    double trial = problem_.evaluate(x + direction, trial_gradient);
    while (!(trial <= energy + kArmijo * share * slope + rounding)) {
      share /= 2;
      if (share < kShortestMove) return false;
      trial = problem_.evaluate(x + share * direction, trial_gradient);
    }
    x += share * direction;
    energy = trial;
    const double curvature = share * direction.dot(trial_gradient - gradient);
    if (!newton_ && curvature > 0)
      secants_.push_back({.move = share * direction,
                          .gradient_change = trial_gradient - gradient,
                          .inverse_curvature = 1 / curvature});
    gradient.swap(trial_gradient);
  }
  return false;
}

}  // namespace lissom
