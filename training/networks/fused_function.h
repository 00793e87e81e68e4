#pragma once

#include <torch/csrc/autograd/custom_function.h>

#include <bit>

#include "training/tensor.h"

namespace lissom {

/// A kernel's forward() and backward() as an autograd function of its weights. `run(values, output)` makes
/// the first call.
template <class Kernel>
struct FusedFunction : torch::autograd::Function<FusedFunction<Kernel>> {
  using Run = std::function<void(std::span<const float* const>, float*)>;

  static Tensor forward(torch::autograd::AutogradContext* context, at::TensorList weights,
                        const std::array<int64_t, 3>& shape, Kernel* kernel, const Run& run) {
    std::vector<const float*> values;
    for (const Tensor& tensor : weights) values.push_back(tensor.const_data_ptr<float>());
    Tensor output = at::empty(shape);
    run(values, output.data_ptr<float>());
    context->save_for_backward(weights.vec());
    context->saved_data["kernel"] = reinterpret_cast<intptr_t>(kernel);
    return output;
  }

  static torch::autograd::variable_list backward(torch::autograd::AutogradContext* context,
                                                 const torch::autograd::variable_list& by_outputs) {
    torch::autograd::variable_list gradients;
    std::vector<float*> values;
    for (const Tensor& weights : context->get_saved_variables())
      values.push_back(gradients.emplace_back(at::empty(weights.sizes())).data_ptr<float>());
    std::bit_cast<Kernel*>(context->saved_data["kernel"].toInt())
        ->backward(by_outputs[0].contiguous().const_data_ptr<float>(), values);
    gradients.resize(gradients.size() + 3);
    return gradients;
  }
};

}  // namespace lissom
