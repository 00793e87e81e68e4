#pragma once

#include <memory>

#include "training/networks/latent_model.h"

namespace lissom {

class FusedRollout;

// A rollout takes `starts` of shape (2, rollouts, latent), the earlier first, and `rows` of shape (steps,
// rollouts), which index the table of `drivers`. It gives latents of shape (steps, rollouts, latent). With
// strands, each rollout is of the one that `strands` names; otherwise those are zeros.

/// From LibTorch's own operations, on any device.
Tensor composed_rollout(const LatentModel& model, const Tensor& starts, const Tensor& drivers,
                        const Tensor& rows, const Tensor& strands);

/// The same, and on the CPU as one fused autograd function. Each result must be differentiated before the
/// next call, if at all.
class RolloutOp {
 public:
  /// Keeps a reference to `model`, which is in the driver's frame.
  explicit RolloutOp(const LatentModel& model) : model_(model) {}

  Tensor operator()(const Tensor& starts, const Tensor& drivers, const Tensor& rows, const Tensor& strands);

 private:
  const LatentModel& model_;
  std::shared_ptr<FusedRollout> kernel_;
};

}  // namespace lissom
