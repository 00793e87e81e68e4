#include "training/networks/rollout_op.h"

#include <ATen/ops/stack.h>
#include <torch/csrc/autograd/custom_function.h>

#include <bit>

#include "training/rollout/fused_rollout.h"

namespace lissom {
namespace {

struct RolloutFunction : torch::autograd::Function<RolloutFunction> {
  static Tensor forward(torch::autograd::AutogradContext* context, at::TensorList weights,
                        const Tensor& starts, const Tensor& drivers, const Tensor& rows,
                        const Tensor& strands, FusedRollout* kernel) {
    std::vector<const float*> values;
    for (const Tensor& tensor : weights) values.push_back(tensor.const_data_ptr<float>());
    Tensor latents = at::empty({rows.size(0), rows.size(1), starts.size(2)});
    kernel->forward(values, starts.const_data_ptr<float>(),
                    reinterpret_cast<const DriverRow*>(drivers.const_data_ptr<float>()),
                    rows.const_data_ptr<int64_t>(), strands.const_data_ptr<int64_t>(),
                    latents.data_ptr<float>());
    context->save_for_backward(weights.vec());
    context->saved_data["kernel"] = reinterpret_cast<intptr_t>(kernel);
    return latents;
  }

  static torch::autograd::variable_list backward(torch::autograd::AutogradContext* context,
                                                 const torch::autograd::variable_list& by_outputs) {
    torch::autograd::variable_list gradients;
    std::vector<float*> values;
    for (const Tensor& weights : context->get_saved_variables())
      values.push_back(gradients.emplace_back(at::empty(weights.sizes())).data_ptr<float>());
    std::bit_cast<FusedRollout*>(context->saved_data["kernel"].toInt())
        ->backward(by_outputs[0].contiguous().const_data_ptr<float>(), values);
    gradients.resize(gradients.size() + 5);
    return gradients;
  }
};

}  // namespace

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
  return RolloutFunction::apply(at::TensorList(weights), starts.contiguous(), drivers, rows.contiguous(),
                                strands.contiguous(), kernel_.get());
}

}  // namespace lissom
