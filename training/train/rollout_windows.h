#pragma once

#include "datasets/motion_plan.h"
#include "training/plan/plan.h"
#include "training/tensor.h"

namespace lissom {

/// Draws the stretches of the takes that rollouts are compared with, and scores them.
class RolloutWindows {
 public:
  /// Each window has `lead` more frames before its rollout.
  RolloutWindows(const RolloutPlan& plan, int batch, const Takes& takes, double step, at::Device device,
                 int lead = 0);

  /// For that share of training. True if the length of a rollout changed.
  bool lengthen(double share);
  /// The frames' numbers, of shape (frames, batch).
  Tensor draw() const;
  /// Of shapes (steps, some of the batch, values): their part of the batch's mean loss. `variance` is the
  /// motion's.
  Tensor loss(const Tensor& played, const Tensor& truth, double variance) const;

 private:
  RolloutPlan plan_;
  int batch_, lead_;
  double step_;    // s
  Tensor starts_;  // for each: its row, and the first and last of its take
  int64_t steps_ = 0;
};

}  // namespace lissom
