#include "training/potential/potential_op.h"

#include <torch/csrc/autograd/custom_function.h>

#include "training/potential/backend.h"

namespace lissom {
namespace {

using torch::autograd::AutogradContext;
using torch::autograd::variable_list;

Tensor checked(const Tensor& tensor, const Tensor& current, int64_t width, const char* name) {
  TORCH_CHECK(tensor.dim() == 2 && tensor.size(0) == current.size(0) && tensor.size(1) == width, name,
              " must have shape (", current.size(0), ", ", width, "), not ", tensor.sizes());
  TORCH_CHECK(tensor.scalar_type() == at::kFloat && tensor.device() == current.device(), name,
              " must be float32 on ", current.device());
  return tensor.contiguous();
}

struct PotentialFunction : torch::autograd::Function<PotentialFunction> {
  static variable_list forward(AutogradContext* context, const Tensor& current, const Tensor& last,
                               const Tensor& before, const Tensor& frames, const Potential* potential) {
    const Tensor energy = at::empty({current.size(0)}, current.options());
    const Tensor gradient = at::empty(current.sizes(), current.options());
    potential->evaluate({.samples = static_cast<int>(current.size(0)),
                         .current = current.const_data_ptr<float>(),
                         .last = last.const_data_ptr<float>(),
                         .before = before.const_data_ptr<float>(),
                         .frames = frames.const_data_ptr<float>(),
                         .energy = energy.data_ptr<float>(),
                         .gradient = gradient.data_ptr<float>()});
    context->save_for_backward({gradient});
    context->mark_non_differentiable({gradient});
    return {energy, gradient};
  }

  static variable_list backward(AutogradContext* context, const variable_list& by_outputs) {
    return {by_outputs[0].unsqueeze(1) * context->get_saved_variables()[0], {}, {}, {}, {}};
  }
};

}  // namespace

PotentialValue incremental_potential(const Potential& potential, const Tensor& current, const Tensor& last,
                                     const Tensor& before, const Tensor& frames) {
  TORCH_CHECK(current.device() == device_at(potential.cuda_index()), "the ", potential.name(),
              " back end cannot take tensors on ", current.device());
  TORCH_CHECK(!last.requires_grad() && !before.requires_grad() && !frames.requires_grad(),
              "the potential is differentiable only with respect to the current coefficients");
  const int size = potential.size();
  const variable_list outputs =
      PotentialFunction::apply(checked(current, current, size, "current"),
                               checked(last, current, size, "last"), checked(before, current, size, "before"),
                               checked(frames, current, kStepFrameValues, "frames"), &potential);
  return {.energy = outputs[0], .gradient = outputs[1]};
}

}  // namespace lissom
