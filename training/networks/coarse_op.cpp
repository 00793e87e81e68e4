#include "training/networks/coarse_op.h"

#include "host/driver/driver_rows.h"
#include "training/networks/fused_function.h"
#include "training/rollout/coarse_rollout.h"

namespace lissom {

std::vector<CoarseStep> coarse_steps(const ModelData& model, const Takes& takes) {
  std::vector<CoarseStep> steps;
  for (const Take& take : takes) {
    PoseHistory poses;
    poses.fill(take.poses.front().frame());
    for (size_t frame = 0; const DriverRow& row : driver_rows(model, take.poses, take.controls)) {
      poses = {take.poses[frame].frame(), poses[0], poses[1], poses[2]};
      steps.push_back(coarse_step(model, model.coarse.substeps, poses,
                                  model.controls.at(take.controls, frame++), row.features,
                                  model.driver_range));
    }
  }
  return steps;
}

Tensor CoarseOp::operator()(const std::vector<Tensor>& weights, const Tensor& starts, const Tensor& rows) {
  if (!kernel_ || kernel_->steps() != rows.size(0) || kernel_->rollouts() != rows.size(1))
    kernel_ = std::make_shared<CoarseRollout>(body_, rows.size(0), rows.size(1));
  const auto run = [&](std::span<const float* const> values, float* latents) {
    kernel_->forward(values, starts.contiguous().const_data_ptr<float>(), drives_->data(),
                     rows.contiguous().const_data_ptr<int64_t>(), latents);
  };
  return FusedFunction<CoarseRollout>::apply(
      at::TensorList(weights), std::array{rows.size(0), rows.size(1), starts.size(1)}, kernel_.get(), run);
}

}  // namespace lissom
