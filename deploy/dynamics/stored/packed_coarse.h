#pragma once

#include "deploy/driver/coarse_step.h"
#include "deploy/runtime/kernels.h"

namespace lissom {

/// A CoarseData, laid out for SIMD.
class PackedCoarse {
 public:
  explicit PackedCoarse(const CoarseData& data);

  size_t substeps() const { return substeps_; }
  /// `next` may not overlap `last`.
  void advance(const Kernels& kernels, const CoarseStep& step, const float* last, float* next) const;
  /// Zeroes the nodes' moves.
  void stop(float* latent) const { std::fill_n(latent + 3 * nodes_, 3 * nodes_, 0.0F); }
  /// Whether it is slow, far from the `settled` latent, and yet of much more energy. `seconds` is
  /// the step's length, and `size` the object's, in m.
  /// Only `thorough` compares the energies, which costs as much as a few substeps.
  bool seems_caught(const CoarseStep& step, double seconds, double size, const float* latent,
                    const float* settled, bool thorough) const;

 private:
  /// Elastic, and of the step's pull, in the units of the laws.
  float energy(const CoarseStep& step, const float* latent) const;

  size_t nodes_, substeps_;
  CoarseMatrices matrices_;
};

}  // namespace lissom
