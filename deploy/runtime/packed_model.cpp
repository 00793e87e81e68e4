#include "deploy/runtime/packed_model.h"

#include <algorithm>

namespace lissom {
namespace {

constexpr size_t kPadding = kLayerPanel * kMaxLanes;

/// Reorders rows of `width` values from x, y, z per vertex to x, y, z per panel of `lanes` vertices.
Aligned<float> by_panel(const std::vector<float>& rows, size_t width, size_t lanes) {
  const size_t count = rows.size() / width;
  Aligned<float> result(round_up(count, 3 * lanes) * width);
  for (size_t row = 0; row < count; ++row) {
    const size_t vertex = row / 3;
    std::copy_n(&rows[row * width], width,
                &result[((vertex / lanes * 3 + row % 3) * lanes + vertex % lanes) * width]);
  }
  return result;
}

PackedShape pack_shape(const ModelData& data, size_t lanes) {
  const size_t columns = data.coefficients();
  PackedShape shape{
      .vertices = data.vertices(),
      .basis = pack_fixed(by_panel(data.basis, columns, lanes), columns, lanes, kBasisPanel, true),
      .mean = by_panel(data.mean, 1, lanes),
      .anchors = by_panel(data.anchors, 1, lanes),
      .link_lengths = {}};
  if (!data.links.empty()) shape.link_lengths.resize(round_up(data.vertices(), lanes));
  for (size_t i = 0; i < data.link_lengths.size(); ++i)
    shape.link_lengths[data.links[2 * i]] = data.link_lengths[i];
  return shape;
}

double mean_shape_size(const ModelData& data) {
  std::vector<float> points = data.mean;
  for (size_t i = 0; i < data.anchors.size(); ++i) points[i] += data.anchors[i];
  Triple extent{};
  for (size_t axis = 0; axis < 3; ++axis) {
    for (size_t i = 0; i < data.links.size(); i += 2) {
      points[size_t{3} * data.links[i] + axis] += points[size_t{3} * data.links[i + 1] + axis];
    }
    float low = points[axis];
    float high = low;
    for (size_t i = axis; i < points.size(); i += 3) {
      low = std::min(low, points[i]);
      high = std::max(high, points[i]);
    }
    extent[axis] = high - low;
  }
  return length(extent);
}

}  // namespace

PackedNetwork::PackedNetwork(const NetworkData& data, const Kernels& kernels)
    : kernels_(&kernels),
      input_center_(data.input_center),
      input_gain_(data.input_gain),
      output_scale_(data.layers.empty() ? std::vector<float>{} : data.output_scale),
      output_center_(padded(data.output_center, round_up(data.outputs(), kPadding))),
      linear_(pack_float(data.linear, data.inputs())) {
  for (const LayerData& layer : data.layers) {
    FixedMatrix matrix = pack_fixed(layer.weights, layer.weights.size() / layer.bias.size(), kernels.lanes,
                                    kLayerPanel, false);
    Aligned<float> bias = padded(layer.bias, matrix.rows);
    layers_.push_back({.matrix = std::move(matrix),
                       .bias = std::move(bias),
                       .swish = layer.swish,
                       .residual = layer.residual});
  }
}

void PackedNetwork::run(Activations* values, size_t count) const {
  static_assert(kMaxBasis >= kMaxLatent && kMaxBasis % kPadding == 0 && kMaxWidth % kPadding == 0);
  alignas(64) float outputs[kGroup][kMaxBasis];
  const size_t inputs = input_center_.size();
  for (size_t n = 0; n < count; ++n) {
    float* input = values[n].data();
    for (size_t i = 0; i < inputs; ++i) input[i] = (input[i] - input_center_[i]) * input_gain_[i];
    std::fill(input + inputs, input + round_up(inputs, kPadding), 0.0F);
    std::ranges::copy(output_center_, outputs[n]);
    kernels_->multiply_add(linear_, input, outputs[n]);
  }
  for (const PackedLayer& layer : layers_) kernels_->layer(layer, values, count);
  for (size_t n = 0; n < count; ++n) {
    for (size_t i = 0; i < output_scale_.size(); ++i) outputs[n][i] += output_scale_[i] * values[n][i];
    std::copy_n(outputs[n], output_center_.size(), values[n].begin());
  }
}

PackedModel::PackedModel(const ModelData& data, uint32_t identity)
    : ModelSettings(data),
      kernels(best_kernels()),
      fingerprint(identity),
      pace(static_cast<int>(std::ceil(1 / (30 * data.step) - 0.01))),
      features(FeatureLayout(data).size()),
      latent(data.latent()),
      coefficients(data.coefficients()),
      integrator(data.integrator, kernels),
      decoder(data.decoder, kernels),
      moments(pack_float(data.moments, moment_count(latent))),
      driver_range(data.driver_range),
      latent_range(data.latent_range),
      coefficient_range(data.coefficient_range),
      shape(pack_shape(data, kernels.lanes)),
      links(data.links),

      size(mean_shape_size(data)) {
  std::ranges::copy(data.rest_latent, rest_latent.begin());
  std::ranges::copy(data.decoder.input_gain, calm_gain.begin());
  // Such a model has latents so small that the layers' rounding alone would keep them from being calm.
  if (order == 2) calm_gain.fill(calm_gain[0]);
}

}  // namespace lissom
