#pragma once

#include "deploy/runtime/kernels.h"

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

 private:
  /// Returns where in each of `values` the results begin.
  size_t run_layers(Activations* values, size_t count) const;

  const Kernels* kernels_;
  Weights weights_;
  List<float> input_center_;
  List<float> input_gain_;
  List<float> output_scale_;
  Aligned<float> output_center_;
  FloatMatrix linear_;
  List<PackedLayer> layers_;
};

}  // namespace lissom
