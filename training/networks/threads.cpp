#include "training/networks/threads.h"

#include <ATen/Parallel.h>
#include <torch/csrc/autograd/custom_function.h>

#include "host/base/parallel.h"
#include "training/networks/product.h"

namespace lissom {
namespace {

/// Multiply-adds. A smaller job is over before a helper has woken.
constexpr int64_t kWorthAJob = 6'000'000;

StridedMatrix strided(const Tensor& matrix) {
  return {.values = matrix.data_ptr<float>(),
          .rows = matrix.size(0),
          .columns = matrix.size(1),
          .by_row = matrix.stride(0),
          .by_column = matrix.stride(1)};
}

Tensor shared_product(Tensor a, Tensor b) {
  for (Tensor* factor : {&a, &b}) {
    if (!factor->t().is_contiguous()) *factor = factor->contiguous();
  }
  Tensor product = at::empty({a.size(0), b.size(1)}, a.options());
  const int axis = a.size(0) >= b.size(1) ? 0 : 1;
  const int64_t lines = product.size(axis);
  const int64_t jobs = std::clamp<int64_t>(product.numel() * a.size(1) / kWorthAJob, 1, (lines + 191) / 192);
  const int64_t each = (lines + jobs - 1) / jobs;
  for_each_job(a.device(), (lines + each - 1) / each, [&](size_t job) {
    const int64_t first = static_cast<int64_t>(job) * each, count = std::min(each, lines - first);
    multiply_matrices(strided(axis == 0 ? a.narrow(0, first, count) : a),
                      strided(axis == 0 ? b : b.narrow(1, first, count)),
                      strided(product.narrow(axis, first, count)));
  });
  return product;
}

struct SharedProduct : torch::autograd::Function<SharedProduct> {
  static Tensor forward(torch::autograd::AutogradContext* context, const Tensor& inputs,
                        const Tensor& weights) {
    context->save_for_backward({inputs, weights});
    return shared_product(inputs, weights.t());
  }

  static torch::autograd::variable_list backward(torch::autograd::AutogradContext* context,
                                                 const torch::autograd::variable_list& by_outputs) {
    const torch::autograd::variable_list saved = context->get_saved_variables();
    return {context->needs_input_grad(0) ? shared_product(by_outputs[0], saved[1]) : Tensor(),
            context->needs_input_grad(1) ? shared_product(by_outputs[0].t(), saved[0]) : Tensor()};
  }
};

}  // namespace

SerialLibTorch::SerialLibTorch() : threads_(at::get_num_threads()) { at::set_num_threads(1); }

SerialLibTorch::~SerialLibTorch() { at::set_num_threads(threads_); }

void for_each_job(at::Device device, size_t count, const std::function<void(size_t)>& job) {
  const auto run = [&](size_t index) {
    at::internal::lazy_init_num_threads();  // a helper has not heard of SerialLibTorch
    const at::NoGradGuard no_grad;
    job(index);
  };
  if (device.is_cpu()) return parallel_for(count, run);
  for (size_t index = 0; index < count; ++index) run(index);
}

Tensor shared_linear(const Tensor& inputs, const Tensor& weights, const Tensor& bias) {
  if (!inputs.is_cpu() || inputs.numel() * weights.size(0) < 2 * kWorthAJob)
    return at::linear(inputs, weights, bias);
  const Tensor product = SharedProduct::apply(inputs, weights);
  return bias.defined() ? product + bias : product;
}

}  // namespace lissom
