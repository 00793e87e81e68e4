#pragma once

#include "training/device/accelerator.h"
#include "training/subspace/subspace.h"
#include "training/train/sampler.h"

namespace lissom {

/// The integrator's loss on a batch.
class StepLoss {
 public:
  /// Keeps a reference to `model`. `simulated` sets the scales.
  StepLoss(const LossRecipe& recipe, const Body& body, const Subspace& subspace, double step,
           const LatentModel& model, const Samples& simulated, const Hardware& hardware);

  /// This rank's part of the batch's mean loss.
  Tensor operator()(const Samples& whole_batch) const;
  const char* backend() const { return potential_ ? potential_->name() : "none"; }

 private:
  /// Coefficients of the two earlier frames, as constants.
  std::array<Tensor, 2> decode_history(const Samples& batch) const;
  /// How far the mean vertex moved through the world in the last step.
  Tensor mean_travel(const Samples& batch, const std::array<Tensor, 2>& history) const;

  /// The median of `values` and those of the other ranks, `total` in all.
  Tensor median_over_ranks(const Tensor& values, int64_t total) const;

  LossRecipe recipe_;
  Hardware hardware_;
  const LatentModel& model_;
  std::unique_ptr<Potential> potential_;
  Tensor center_mean_, center_basis_;  // the subspace, averaged over the vertices
  Tensor typical_travel_;
  double scale_;
};

}  // namespace lissom
