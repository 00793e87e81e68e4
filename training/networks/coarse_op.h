#pragma once

#include <memory>

#include "datasets/motion_plan.h"
#include "deploy/driver/coarse_step.h"
#include "training/tensor.h"

namespace lissom {

class CoarseRollout;

/// One for each frame of the takes, as the runtime computes it.
std::vector<CoarseStep> coarse_steps(const ModelData& model, const Takes& takes);

/// Rollouts of a coarse body as one autograd function, on the CPU.
class CoarseOp {
 public:
  /// `body` gives the sizes and the inertia.
  CoarseOp(CoarseData body, std::shared_ptr<const std::vector<CoarseStep>> drives)
      : body_(std::move(body)), drives_(std::move(drives)) {}

  /// `weights` are the edges, the laws and the response. `starts` has a latent for each rollout, and `rows`,
  /// of shape (steps, rollouts), names their drives. Only the last result can be differentiated, and once.
  Tensor operator()(const std::vector<Tensor>& weights, const Tensor& starts, const Tensor& rows);

 private:
  CoarseData body_;
  std::shared_ptr<const std::vector<CoarseStep>> drives_;
  std::shared_ptr<CoarseRollout> kernel_;
};

}  // namespace lissom
