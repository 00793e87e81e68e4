#pragma once

#include "training/device/accelerator.h"
#include "training/networks/rollout_op.h"
#include "training/train/sampler.h"

namespace lissom {

/// How far the model strays from the takes over several steps.
class RolloutLoss {
 public:
  /// Keeps a reference to `model`. `simulated` has a row for each frame of `takes`. With strands,
  /// `strand_draws` lists each as often as it is to be drawn.
  RolloutLoss(const RolloutRecipe& recipe, const SamplingRecipe& sampling, const LatentModel& model,
              const Takes& takes, Samples simulated, Hardware hardware, Tensor strand_draws = {});

  /// For that share of training. True if the length of a rollout changed.
  bool lengthen(double share);
  /// Draws a batch, and gives this rank's part of its mean loss.
  Tensor operator()();

 private:
  /// Of shape (steps, rollouts).
  Tensor draw_rows() const;

  /// Of those strands, in those rows of the simulated `latents`.
  Tensor pick(const Tensor& latents, const Tensor& rows, const Tensor& strands) const;

  RolloutRecipe recipe_;
  int64_t width_;  // of the part of a latent that is rolled out
  SamplingRecipe sampling_;
  double step_;  // s
  Samples simulated_;
  Hardware hardware_;
  RolloutOp roll_out_;
  Tensor strand_draws_;
  Tensor starts_;  // for each: its row, and the first and last of its take
  Tensor spread_;  // of each latent
  double variance_ = 0;
  int64_t steps_ = 0;
};

}  // namespace lissom
