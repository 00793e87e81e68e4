#include "training/networks/rollout_op.h"

#include <ATen/ops/stack.h>

#include "training/networks/fused_function.h"
#include "training/rollout/fused_rollout.h"

namespace lissom {

Tensor composed_rollout(const LatentModel& model, const Tensor& starts, const Tensor& drivers,
                        const Tensor& rows, const Tensor& strands) {
  std::vector<Tensor> latents = starts.unbind();
  for (const Tensor& step : rows.unbind())
    latents.push_back(model.latent_range.hold(
        model.predict(latents.back(), latents.end()[-2], drivers.index_select(0, step), strands)));
  return at::stack(at::TensorList(latents).slice(2));
}

Tensor RolloutOp::operator()(const Tensor& starts, const Tensor& drivers, const Tensor& rows,
                             const Tensor& strands) {
  if (!starts.is_cpu()) return composed_rollout(model_, starts, drivers, rows, strands);
  TORCH_CHECK(drivers.is_contiguous() && drivers.size(1) == kDriverRowValues, "drivers must be whole rows");
  if (!kernel_ || kernel_->steps() != rows.size(0) || kernel_->rollouts() != rows.size(1)) {
    ModelData data;
    data.order = model_.settings.order;
    data.integrator = model_.integrator.data();
    data.strands = model_.strands.data();
    data.moments = to_vector(model_.moments);
    data.latent_range = model_.latent_range.data();
    kernel_ = std::make_shared<FusedRollout>(std::move(data), rows.size(0), rows.size(1));
  }
  const std::vector<Tensor> weights = model_.integrator.weights();
  const auto run = [&](std::span<const float* const> values, float* latents) {
    kernel_->forward(values, starts.contiguous().const_data_ptr<float>(),
                     reinterpret_cast<const DriverRow*>(drivers.const_data_ptr<float>()),
                     rows.contiguous().const_data_ptr<int64_t>(),
                     strands.contiguous().const_data_ptr<int64_t>(), latents);
  };
  return FusedFunction<FusedRollout>::apply(
      at::TensorList(weights), std::array{rows.size(0), rows.size(1), starts.size(2)}, kernel_.get(), run);
}

}  // namespace lissom
