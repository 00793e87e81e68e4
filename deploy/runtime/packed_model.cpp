#include "deploy/runtime/packed_model.h"

#include <algorithm>

#include "deploy/runtime/packed_shape.h"

namespace lissom {
namespace {

constexpr size_t kPadding = kLayerPanel * kMaxLanes;

double mean_shape_size(const ModelData& data) {
  List<float> points = data.mean;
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

/// Each in turn is the least like all before it, by the traits that the network tells them apart with.
List<RankedStrand> rank_strands(const ModelData& data) {
  const size_t count = data.strands.count, traits = data.strands.trait_count();
  const float* gain = data.integrator.input_gain.data() + data.integrator.inputs() - traits;
  List<RankedStrand> ranks(count);
  for (uint32_t i = 0; i < count; ++i) ranks[i] = {.strand = i, .leader = 0};
  List<float> nearest(count, INFINITY);
  for (auto last = ranks.begin(); ranks.end() - last > 1; ++last) {
    for (RankedStrand& other : std::span(last + 1, ranks.end())) {
      float squares = 0;
      for (size_t i = 0; i < traits; ++i) {
        const float apart =
            data.strands.traits[last->strand * traits + i] - data.strands.traits[other.strand * traits + i];
        squares += apart * apart * gain[i] * gain[i];
      }
      if (!(squares < nearest[other.strand])) continue;
      nearest[other.strand] = squares;
      other.leader = last->strand;
    }
    std::iter_swap(
        last + 1, std::ranges::max_element(last + 1, ranks.end(), {},
                                           [&](const RankedStrand& other) { return nearest[other.strand]; }));
  }
  return ranks;
}

List<float> feature_gains(const ModelData& data) {
  const size_t count = FeatureLayout(data).size();
  if (data.coarse.empty()) {
    const float* end =
        data.integrator.input_gain.data() + data.integrator.inputs() - data.strands.trait_count();
    return {end - count, end};
  }
  constexpr float kDeviationsInARange = 30;
  List<float> gains(count);
  for (size_t i = 0; i < count; ++i)
    gains[i] = kDeviationsInARange / (data.driver_range.high[i] - data.driver_range.low[i] + 1e-30F);
  return gains;
}

/// 0 unless the latent is large, and is the leading coefficients.
size_t count_rough_latents(const ModelData& data) {
  constexpr size_t kFewest = 16;
  const bool leads = data.order == 2 && data.encoding == Encoding::kDriverFrame && !data.moments.empty() &&
                     data.latent() <= data.coefficients();
  return leads && data.latent() >= kFewest ? 2 * data.latent() / 5 : 0;
}

FloatMatrix pack_leading_moments(const ModelData& data, size_t leading) {
  if (leading == 0) return {};
  const size_t latent = data.latent(), columns = moment_count(latent);
  List<float> kept;
  for (size_t i = 0; i < data.moments.size(); ++i) {
    if (i % columns % (latent + 1) <= leading) kept.push_back(data.moments[i]);
  }
  return pack_float(kept, moment_count(leading));
}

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

PackedModel::PackedModel(const ModelData& data, uint32_t identity)
    : ModelSettings(data),
      kernels(best_kernels()),
      fingerprint(identity),
      pace(static_cast<int>(std::ceil(1 / (30 * data.step) - 0.01))),
      features(FeatureLayout(data).size()),
      latent(data.latent()),
      coefficients(data.coefficients()),
      integrator(data.integrator, kernels, data.strands.count > 0 ? Weights::kFloat : Weights::kFixed),
      decoder(data.decoder, kernels),
      moments(pack_float(data.moments, moment_count(latent))),
      rough_latents(count_rough_latents(data)),
      rough_moments(pack_leading_moments(data, rough_latents)),
      coarse(data.coarse),
      strands(data.strands),
      strand_ranks(rank_strands(data)),
      driver_range(data.driver_range),
      latent_range(data.latent_range),
      coefficient_range(data.coefficient_range),
      shape(pack_vertices(data, kernels.lanes)),
      links(data.links),
      skeleton(data, kernels.lanes),
      rest_latent(data.rest_latent),
      calm_gain(data.decoder.input_gain),
      feature_gain(feature_gains(data)),
      size(mean_shape_size(data)) {
  // Such a model has latents so small that the layers' rounding alone would keep them from being calm.
  if (order == 2)
    calm_gain.assign(latent, (strands.count > 0 ? data.integrator : data.decoder).input_gain[0]);
}

}  // namespace lissom
