#pragma once

#include <Eigen/SparseCore>

#include "host/body/body.h"
#include "host/energy/hessians.h"
#include "host/energy/rigging.h"

namespace lissom {

/// What an implicit step pulls towards. The shapes are the whole body's, in the driver's frame.
struct StepTarget {
  Points position;  // where inertia alone would take it
  double step = 0;  // s; inertia resists with mass / step^2
  /// The velocity at x is (x - undamped) / damping_step. Empty means no damping.
  Points undamped;
  double damping_step = 0;    // s
  SkinningMatrices matrices;  // of a skeleton at the end of the step; empty for its bind pose
};

/// One implicit step of one free component, as a minimisation over its free vertices: sum of m / (2 step^2)
/// |x - target|^2, plus the damping, elastic and contact energies. All is divided by the stiffness
/// multiplier, which leaves the elastic energy as it is.
class StepProblem {
 public:
  /// One problem for each of the body's free components.
  static std::vector<StepProblem> split(const Body& body);

  /// Between the body's vertices and this problem's unknowns.
  Eigen::VectorXd gather(const Points& points) const;
  void scatter(const Eigen::VectorXd& unknowns, Points& points) const;

  void set_target(const StepTarget& target);
  /// Takes effect at the next set_target().
  void set_stiffness(double multiplier) { stiffness_ = multiplier; }
  double evaluate(const Eigen::VectorXd& unknowns, Eigen::VectorXd& gradient);
  /// Holds the 3 x 3 blocks on and below the diagonal.
  const Eigen::SparseMatrix<double>& hessian(const Eigen::VectorXd& unknowns, HessianKind kind);
  const Eigen::SparseMatrix<double>& pattern() const { return hessian_; }
  const Eigen::VectorXd& masses() const { return masses_; }
  /// J. Rounding error in the energy that does not shrink with it.
  double energy_noise() const { return energy_noise_; }
  bool is_solid() const { return solid_; }

 private:
  void build_pattern();
  void add_damping_hessian();
  void add_contact_hessian();
  void set_matrices(const SkinningMatrices& matrices);

  std::vector<int> free_vertices_;  // in the body
  Elements<double> elements_;       // on the columns of positions_
  Points positions_;                // the free vertices, then the attached ones that elements touch
  Points gradient_;
  Eigen::VectorXd masses_;  // per unknown
  std::shared_ptr<const Colliders> contact_;
  Rigging rigging_;  // of the columns of positions_
  SkinningMatrices matrices_;
  bool solid_ = false;
  double energy_noise_ = 0;
  Eigen::SparseMatrix<double> damping_;  // among the free vertices; empty without damping
  double damping_gain_ = 0;
  Eigen::VectorXd undamped_;
  double stiffness_ = 1;
  Eigen::VectorXd inertia_;
  Eigen::VectorXd target_;
  Eigen::SparseMatrix<double> hessian_;
  std::vector<int> block_offsets_;  // into hessian_'s values, in the order elements produce blocks
};

}  // namespace lissom
