#pragma once

#include "host/energy/colliders.h"
#include "host/energy/elements.h"
#include "host/energy/step_terms.h"

namespace lissom {

/// A body seen through a linear basis: all that a back end needs to evaluate the incremental potential of
/// coefficients. Energies are scaled by h^2 / total mass, so they are in m^2.
struct ReducedBody {
  int size = 0;              // coefficients
  std::vector<float> mean;   // x, y, z per vertex; a linked vertex holds its edge
  std::vector<float> basis;  // row-major, one row per value of `mean`
  std::vector<VertexTerms> vertices;
  std::vector<LinkTerms> links;  // parents first
  Elements<float> elements;
  Colliders colliders;
};

/// Row-major arrays with one row per sample, in the back end's own memory.
struct PotentialBatch {
  int samples;
  const float* current;  // coefficients at t
  const float* last;     // at t - 1
  const float* before;   // at t - 2
  const float* frames;   // a StepFrame<float> each
  float* energy;
  float* gradient;  // with respect to `current`
};

}  // namespace lissom
