#include "training/networks/network.h"

#include <ATen/ops/batch_norm.h>
#include <ATen/ops/linalg_solve.h>
#include <ATen/ops/silu.h>
#include <ATen/ops/where.h>

#include "training/networks/threads.h"

namespace lissom {
namespace {

constexpr double kNormMomentum = 0.1;
constexpr double kNormEpsilon = 1e-5;
/// An input that varies less than this is a constant plus rounding, and is ignored.
constexpr double kLeastDeviation = 1e-7;

Tensor trainable(const Tensor& values) { return values.set_requires_grad(true); }

/// Ridge regression: returns outputs x inputs.
Tensor least_squares(const Tensor& inputs, const Tensor& outputs) {
  const Tensor x = inputs.to(at::kDouble);
  const Tensor ridge = 1e-4 * static_cast<double>(x.size(0)) * at::eye(x.size(1), at::kDouble);
  return at::linalg_solve(x.t().mm(x).cpu() + ridge, x.t().mm(outputs.to(at::kDouble)).cpu())
      .t()
      .to(inputs.options())
      .contiguous();
}

}  // namespace

Network::Network(const Architecture& architecture, const Tensor& inputs, const Tensor& outputs)
    : input_center_(inputs.mean(0)), output_center_(outputs.mean(0)) {
  const at::TensorOptions options = inputs.options();
  const Tensor spread = deviation(inputs);
  input_gain_ = at::where(spread > kLeastDeviation, spread.reciprocal(), 0.0);
  Tensor left_over = outputs - output_center_;
  if (architecture.linear_start) {
    const Tensor standard = (inputs - input_center_) * input_gain_;
    linear_ = least_squares(standard, left_over);
    linear_change_ = trainable(at::zeros(linear_.sizes(), options));
    left_over = left_over - at::linear(standard, linear_);
  }
  output_scale_ = deviation(left_over).maximum(0.02 * deviation(outputs));

  int64_t width = inputs.size(1);
  const auto add_layer = [&](int64_t size, double gain) -> Layer& {
    const double bound = gain / std::sqrt(static_cast<double>(width));
    layers_.push_back({.weights = trainable(bound * uniform_noise({size, width}, inputs)),
                       .bias = trainable(bound * uniform_noise({size}, inputs))});
    width = size;
    return layers_.back();
  };
  for (const int size : architecture.hidden) {
    const bool residual = architecture.residual && size == width && !layers_.empty();
    Layer& layer = add_layer(size, 1);
    layer.swish = true;
    layer.residual = residual;
    if (architecture.batch_norm) {
      layer.norm = {.gain = trainable(at::ones({size}, options)),
                    .shift = trainable(at::zeros({size}, options)),
                    .mean = at::zeros({size}, options),
                    .variance = at::ones({size}, options)};
    }
  }
  add_layer(outputs.size(1), architecture.linear_start ? 0 : 1);
}

Network::Network(const NetworkData& data, at::Device device) {
  const auto upload = [&](const std::vector<float>& values) { return to_tensor(values).to(device); };
  input_center_ = upload(data.input_center);
  input_gain_ = upload(data.input_gain);
  output_center_ = upload(data.output_center);
  output_scale_ = upload(data.output_scale);
  if (!data.linear.empty()) linear_ = upload(data.linear).view({output_center_.numel(), -1});
  for (const LayerData& layer : data.layers) {
    layers_.push_back({.weights = upload(layer.weights).view({std::ssize(layer.bias), -1}),
                       .bias = upload(layer.bias),
                       .swish = layer.swish,
                       .residual = layer.residual});
  }
}

Tensor Network::linear_term() const {
  return linear_change_.defined() ? linear_.addcmul(output_scale_.unsqueeze(1), linear_change_) : linear_;
}

Tensor Network::forward(const Tensor& input, bool training) const {
  Tensor values = (input - input_center_) * input_gain_;
  const Tensor base = linear_.defined() ? at::linear(values, linear_term(), output_center_)
                                        : output_center_.expand({input.size(0), -1});
  for (const Layer& layer : layers_) {
    Tensor next = shared_linear(values, layer.weights, layer.bias);
    if (const std::optional<BatchNorm>& norm = layer.norm) {
      next = at::batch_norm(next, norm->gain, norm->shift, norm->mean, norm->variance, training,
                            kNormMomentum, kNormEpsilon, false);
    }
    if (layer.swish) next = at::silu(next);
    values = layer.residual ? values + next : next;
  }
  return layers_.empty() ? base : base.addcmul(output_scale_, values);
}

void Network::pass_inputs_through(int64_t size) {
  output_center_.narrow(0, 0, size).copy_(input_center_.narrow(0, 0, size));
  output_scale_.narrow(0, 0, size).zero_();
  linear_.narrow(0, 0, size)
      .copy_(at::where(input_gain_ > 0, input_gain_.reciprocal(), 0.0).diag().narrow(0, 0, size));
}

std::vector<Tensor> Network::parameters() const {
  std::vector<Tensor> parameters;
  if (linear_change_.defined()) parameters.push_back(linear_change_);
  for (const Layer& layer : layers_) {
    parameters.insert(parameters.end(), {layer.weights, layer.bias});
    if (layer.norm) parameters.insert(parameters.end(), {layer.norm->gain, layer.norm->shift});
  }
  return parameters;
}

std::vector<Tensor> Network::constants() const {
  std::vector<Tensor> constants{input_center_, input_gain_, output_center_, output_scale_};
  if (linear_.defined()) constants.push_back(linear_);
  return constants;
}

std::vector<Tensor> Network::statistics() const {
  std::vector<Tensor> statistics;
  for (const Layer& layer : layers_) {
    if (layer.norm) statistics.insert(statistics.end(), {layer.norm->mean, layer.norm->variance});
  }
  return statistics;
}

NetworkData Network::data() const {
  const at::NoGradGuard no_grad;
  NetworkData data{.input_center = to_vector(input_center_),
                   .input_gain = to_vector(input_gain_),
                   .output_center = to_vector(output_center_),
                   .output_scale = to_vector(output_scale_),
                   .linear = to_vector(linear_term()),
                   .layers = {}};
  for (const Layer& layer : layers_) {
    Tensor weights = layer.weights;
    Tensor bias = layer.bias;
    if (const std::optional<BatchNorm>& norm = layer.norm) {
      const Tensor gain = norm->gain * (norm->variance + kNormEpsilon).rsqrt();
      weights = weights * gain.unsqueeze(1);
      bias = (bias - norm->mean) * gain + norm->shift;
    }
    data.layers.push_back({.weights = to_vector(weights),
                           .bias = to_vector(bias),
                           .swish = layer.swish,
                           .residual = layer.residual});
  }
  return data;
}

}  // namespace lissom
