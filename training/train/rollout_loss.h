#pragma once

#include "training/device/accelerator.h"
#include "training/networks/rollout_op.h"
#include "training/train/sampler.h"

namespace lissom {

/// How far the model strays from the takes over several steps.
class RolloutLoss {
 public:
  /// Keeps a reference to `model`. `simulated` has a row for each frame of `takes`.
  RolloutLoss(const RolloutRecipe& recipe, const SamplingRecipe& sampling, const LatentModel& model,
              const Takes& takes, Samples simulated, Hardware hardware);

  /// For that share of training. True if the length of a rollout changed.
  bool lengthen(double share);
  /// Draws a batch, and gives this rank's part of its mean loss.
  Tensor operator()();

 private:
  /// Of shape (steps, rollouts).
  Tensor draw_rows() const;

  RolloutRecipe recipe_;
  SamplingRecipe sampling_;
  double step_;  // s
  Samples simulated_;
  Hardware hardware_;
  RolloutOp roll_out_;
  Tensor starts_;  // for each: its row, and the first and last of its take
  Tensor spread_;  // of each latent
  double variance_;
  int64_t steps_ = 0;
};

}  // namespace lissom
