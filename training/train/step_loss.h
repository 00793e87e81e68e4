#pragma once

#include "training/device/accelerator.h"
#include "training/subspace/subspace.h"
#include "training/train/sampler.h"

namespace lissom {

/// The integrator's loss on a batch of single steps.
class StepLoss {
 public:
  /// Keeps references to `model` and `sampler`, whose simulated steps set the scales.
  StepLoss(const LossPlan& plan, const Body& body, const Subspace& subspace, double step,
           const LatentModel& model, const Sampler& sampler, const Hardware& hardware);

  /// This rank's part of the batch's mean loss.
  Tensor operator()(const Samples& whole_batch) const;
  const char* backend() const;

 private:
  /// Coefficients of the last two frames, latest first and as constants.
  std::vector<Tensor> decode_history(const Samples& batch) const;
  /// How far the mean vertex moved through the world in the last step.
  Tensor mean_travel(const Samples& batch, const std::vector<Tensor>& history) const;

  /// The median of `values` and those of the other ranks, `total` in all.
  Tensor median_over_ranks(const Tensor& values, int64_t total) const;

  LossPlan plan_;
  Hardware hardware_;
  const LatentModel& model_;
  std::unique_ptr<Potential> potential_;
  Tensor center_mean_, center_basis_;  // the subspace, averaged over the vertices
  Tensor typical_travel_;
  double scale_;
};

}  // namespace lissom
