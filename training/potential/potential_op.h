#pragma once

#include "training/tensor.h"

namespace lissom {

class Potential;

struct PotentialValue {
  Tensor energy;    // per sample; differentiable with respect to `current`
  Tensor gradient;  // that derivative, as a constant
};

/// The incremental potential as one autograd node. The arguments are float32 with one row per sample, laid
/// out as in PotentialBatch.
PotentialValue incremental_potential(const Potential& potential, const Tensor& current, const Tensor& last,
                                     const Tensor& before, const Tensor& frames);

}  // namespace lissom
