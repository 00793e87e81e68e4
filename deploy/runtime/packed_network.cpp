#include "deploy/runtime/packed_network.h"

#include <algorithm>

namespace lissom {
namespace {

constexpr size_t kPadding = kLayerPanel * kMaxLanes;

bool is_narrow(const NetworkData& data) {
  return std::ranges::all_of(data.layers,
                             [](const LayerData& layer) { return layer.bias.size() <= kNarrowWidth; });
}

}  // namespace

PackedNetwork::PackedNetwork(const NetworkData& data, const Kernels& kernels, Weights weights)
    : kernels_(&kernels),
      weights_(is_narrow(data) ? weights : Weights::kFixed),
      input_center_(data.input_center),
      input_gain_(data.input_gain),
      output_scale_(data.layers.empty() ? List<float>{} : data.output_scale),
      output_center_(padded(data.output_center, round_up(data.outputs(), kPadding))),
      linear_(pack_float(data.linear, data.inputs())) {
  for (const LayerData& layer : data.layers) {
    const size_t columns = layer.weights.size() / layer.bias.size();
    PackedLayer& packed = layers_.emplace_back(PackedLayer{.swish = layer.swish, .residual = layer.residual});
    if (weights_ == Weights::kFloat) {
      packed.floats = pack_float(layer.weights, columns);
    } else {
      packed.matrix = pack_fixed(layer.weights, columns, kernels.lanes, kLayerPanel, false);
    }
    packed.bias = padded(layer.bias, std::max(packed.floats.rows, packed.matrix.rows));
  }
}

size_t PackedNetwork::run_layers(Activations* values, size_t count) const {
  if (weights_ == Weights::kFixed) {
    for (const PackedLayer& layer : layers_) kernels_->layer(layer, values, count);
    return 0;
  }
  for (size_t n = count; n < kGroup; ++n)
    std::fill_n(values[n].begin(), round_up(input_center_.size(), kPadding), 0.0F);
  size_t from = 0;
  for (const PackedLayer& layer : layers_) {
    kernels_->narrow_layer(layer, values, from);
    from = kNarrowWidth - from;
  }
  return from;
}

void PackedNetwork::run(Activations* values, size_t count) const {
  static_assert(kMaxBasis >= kMaxLatent && kMaxBasis % kPadding == 0 && kMaxWidth % kPadding == 0);
  alignas(64) float outputs[kGroup][kMaxBasis];
  std::array<Product, kGroup> products{};
  const size_t inputs = input_center_.size();
  for (size_t n = 0; n < count; ++n) {
    float* input = values[n].data();
    for (size_t i = 0; i < inputs; ++i) input[i] = (input[i] - input_center_[i]) * input_gain_[i];
    std::fill(input + inputs, input + round_up(inputs, kPadding), 0.0F);
    std::ranges::copy(output_center_, outputs[n]);
    products[n] = {.input = input, .output = outputs[n]};
  }
  kernels_->multiply_add(linear_, products.data(), count);
  const size_t results = run_layers(values, count);
  for (size_t n = 0; n < count; ++n) {
    for (size_t i = 0; i < output_scale_.size(); ++i)
      outputs[n][i] += output_scale_[i] * values[n][results + i];
    std::copy_n(outputs[n], output_center_.size(), values[n].begin());
  }
}

}  // namespace lissom
