#pragma once

#include "training/device/accelerator.h"
#include "training/potential/potential_op.h"
#include "training/subspace/subspace.h"

namespace lissom {

/// The incremental potential of a BDF2 step, with the material's damping. A back end's inertial target is of
/// two earlier shapes and BDF2's is of four, so each pair pulls on half of the mass.
class Bdf2Potential {
 public:
  Bdf2Potential(const Body& body, const Subspace& subspace, double step, const Hardware& hardware);

  /// `history` holds the coefficients of the four steps before, latest first. On a skeleton, `skinning` has
  /// those of this step and of the same four.
  PotentialValue operator()(const Tensor& current, const std::vector<Tensor>& history, const Tensor& drivers,
                            const std::vector<Tensor>& skinning = {}) const;
  const char* name() const { return halves_[0]->name(); }

 private:
  double step_;                                       // s, of the Euler step with the same potential
  std::array<std::unique_ptr<Potential>, 2> halves_;  // the first has all the other energies too
  Tensor damping_;                                    // 1/s, between coefficients
};

}  // namespace lissom
