#pragma once

#include "training/device/accelerator.h"
#include "training/networks/rollout_op.h"
#include "training/train/rollout_windows.h"
#include "training/train/sampler.h"

namespace lissom {

/// How far the model strays from the takes over several steps.
class RolloutLoss {
 public:
  /// Keeps a reference to `model`. `simulated` has a row for each frame of `takes`. With strands,
  /// `strand_draws` lists each as often as it is to be drawn.
  RolloutLoss(const RolloutPlan& plan, const SamplingPlan& sampling, const LatentModel& model,
              const Takes& takes, Samples simulated, Hardware hardware, Tensor strand_draws = {});

  bool lengthen(double share) { return windows_.lengthen(share); }
  /// Draws a batch, and gives this rank's part of its mean loss.
  Tensor operator()();

 private:
  /// Of those strands, in those rows of the simulated `latents`.
  Tensor pick(const Tensor& latents, const Tensor& rows, const Tensor& strands) const;

  RolloutPlan plan_;
  int64_t width_;  // of the part of a latent that is rolled out
  SamplingPlan sampling_;
  Samples simulated_;
  Hardware hardware_;
  RolloutOp roll_out_;
  Tensor strand_draws_;
  RolloutWindows windows_;
  Tensor spread_;  // of each latent
  double variance_ = 0;
};

}  // namespace lissom
