#pragma once

#include "deploy/runtime/packed_coarse.h"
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

struct RankedStrand {
  uint32_t strand;
  uint32_t leader;  // the most similar one of those before it
};

/// A ModelData, laid out for the best SIMD target of this CPU. Immutable.
struct PackedModel : ModelSettings {
  /// `identity` ties saved states to this model.
  PackedModel(const ModelData& data, uint32_t identity);

  /// What LISSOM_SETTING_DETAIL is a share of.
  uint32_t full_detail() const {
    return static_cast<uint32_t>(strands.count > 0 ? strands.count : coefficients);
  }
  /// By how much the limits of a teleport widen, because a long frame predicts less well.
  double allowance(double dt) const { return std::max(1.0, dt / (pace * step)); }

  /// Whether an instance that shows so few basis vectors takes short cuts that they hardly feel: only the
  /// largest latents turn with the driver, and a glide is aimed at the latents themselves, which the decoder
  /// only refines.
  bool is_rough(size_t shown) const { return rough_latents > 0 && shown <= rough_latents; }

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
  size_t rough_latents;       // 0 if the model has no short cuts
  FloatMatrix rough_moments;  // the columns for those
  PackedCoarse coarse;
  StrandData strands;
  List<RankedStrand> strand_ranks;  // any leading few are spread over the whole groom
  Range driver_range;
  Range latent_range;
  Range coefficient_range;
  PackedShape shape;
  List<uint32_t> links;
  PackedSkeleton skeleton;

  List<float> rest_latent;
  List<float> calm_gain;     // 1 / the size that each latent's move is measured against
  List<float> feature_gain;  // likewise for the driver's inputs

  double size;  // m, the mean shape's bounding diagonal
};

}  // namespace lissom
