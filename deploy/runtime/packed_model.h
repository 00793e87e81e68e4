#pragma once

#include "deploy/driver/features.h"
#include "deploy/runtime/packed_skeleton.h"

namespace lissom {

/// A network that runs many times in a row, as that of strands does, is faster in floats. One that
/// is wider than kNarrowWidth gets integers anyway.
enum class Weights : uint8_t { kFixed, kFloat };

/// A NetworkData, laid out for one SIMD target.
class PackedNetwork {
 public:
  PackedNetwork(const NetworkData& data, const Kernels& kernels, Weights weights = Weights::kFixed);

  /// Replaces each of `count` <= kGroup inputs by its output, followed by zeros up to a multiple of 64.
  /// With float weights, `values` must have room for kGroup.
  void run(Activations* values, size_t count) const;

  const std::vector<float>& input_gain() const { return input_gain_; }

 private:
  /// Returns where in each of `values` the results begin.
  size_t run_layers(Activations* values, size_t count) const;

  const Kernels* kernels_;
  Weights weights_;
  std::vector<float> input_center_;
  std::vector<float> input_gain_;
  std::vector<float> output_scale_;
  Aligned<float> output_center_;
  FloatMatrix linear_;
  std::vector<PackedLayer> layers_;
};

/// A ModelData, laid out for the best SIMD target of this CPU. Immutable.
struct PackedModel : ModelSettings {
  /// `identity` ties saved states to this model.
  PackedModel(const ModelData& data, uint32_t identity);

  const Kernels& kernels;
  uint32_t fingerprint;
  /// Steps in a thirtieth of a second, and at least 1. Counts of steps are multiplied by it, so that they
  /// mean the same time at a shorter step.
  int pace;
  size_t features;
  size_t latent;
  size_t coefficients;
  PackedNetwork integrator;
  PackedNetwork decoder;
  FloatMatrix moments;
  StrandData strands;
  Range driver_range;
  Range latent_range;
  Range coefficient_range;
  PackedShape shape;
  std::vector<uint32_t> links;
  PackedSkeleton skeleton;

  std::vector<float> rest_latent;
  std::vector<float> calm_gain;  // 1 / the size that each latent's move is measured against

  double size;  // m, the mean shape's bounding diagonal
};

}  // namespace lissom
