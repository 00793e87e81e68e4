#pragma once

#include "deploy/runtime/dynamics.h"
#include "deploy/runtime/packed_network.h"
#include "deploy/runtime/packed_skeleton.h"

namespace lissom {

/// A ModelData, laid out for the best SIMD target of this CPU. Immutable.
struct PackedModel : ModelSettings {
  /// `identity` ties saved states to this model.
  PackedModel(const ModelData& data, uint32_t identity);

  uint32_t full_detail() const { return dynamics->traits.full_detail; }
  /// Otherwise the latent is nodes that the vertices follow.
  bool has_decoder() const { return shape.guides.empty() && !has_nodes(); }
  bool glides() const { return shape.guides.empty(); }
  bool has_nodes() const { return !node_rest.empty(); }
  /// s: what the clock of the dynamics counts in.
  double tick() const { return step / static_cast<double>(std::max<size_t>(1, dynamics->traits.substeps)); }
  /// Whether it tries the next step, so as not to trail its limbs.
  bool looks_ahead() const { return skeleton.present && dynamics->traits.substeps == 0; }
  /// By how much the limits of a teleport widen, because a long frame predicts less well.
  double allowance(double dt) const { return std::max(1.0, dt / (pace * step)); }

  /// Whether an instance that shows so few basis vectors takes short cuts. A glide is then aimed at the
  /// latents themselves, which the decoder only refines.
  bool is_rough(size_t shown) const {
    return dynamics->traits.rough_latents > 0 && shown <= dynamics->traits.rough_latents;
  }

  const Kernels& kernels;
  uint32_t fingerprint;
  /// Steps in a thirtieth of a second, and at least 1. Counts of steps are multiplied by it, so that they
  /// mean the same time at a shorter step.
  int pace;
  size_t features;
  size_t coefficients;
  Owned<Dynamics> dynamics;
  PackedNetwork decoder;
  Range driver_range;
  Range latent_range;
  Range coefficient_range;
  PackedShape shape;
  List<uint32_t> links;
  PackedSkeleton skeleton;

  List<float> node_rest;  // as the latent of a node model begins: a row of x, of y and of z
  FloatMatrix morphs;     // of those

  List<float> rest_latent;
  size_t latent;
  double size;  // m, the mean shape's bounding diagonal
};

}  // namespace lissom
