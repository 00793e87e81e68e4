#pragma once

// Rollouts of a coarse body on a device, behind plain pointers. deploy/format/coarse_data.h names the arrays.

#include <functional>

#include "host/math/mat3.h"

namespace lissom {

/// How many times the sum of the later steps' own gradients a rollout's may grow to.
inline constexpr float kMostGradientGrowth = 4;

/// A CoarseStep, as device code reads it.
struct CoarseDrive {
  Mat3<float> by_position[2], by_move[2], turn;
  Vec3<float> jolt, pull;
  float stiffness;
};

/// What a rollout leaves for its gradient. Each has three rows, for x, y and z, for each substep of each
/// rollout.
struct CoarseTape {
  float* positions;  // of the nodes
  float* edges;      // the backward pass replaces them with their gradient
  float* loads;      // the edges' stresses, and then the nodes' moves
};

struct CoarseBatch {
  int nodes, cells, substeps;
  int steps, rollouts;
  const float *inertia, *edges, *laws, *response;
  const CoarseDrive* drives;
  const int64_t* rows;  // steps x rollouts, in `drives`
  CoarseTape tape;
};

struct CoarseAdjoint {
  const float *transposed_edges, *transposed_response;  // the first without the mean shape's rows
  const float* by_latents;                              // steps x rollouts x latent
  float* by_forces;                                     // shaped like the tape's positions
  float* by_laws;                                       // for each rollout; it is added to
};

/// Each enqueues one kernel, so a graph can capture it.
struct CoarseKernels {
  /// `starts` has a latent for each rollout, and `latents` gets that for each step.
  std::function<void(const CoarseBatch&, const float* starts, float* latents)> roll_out;
  std::function<void(const CoarseBatch&, const CoarseAdjoint&)> pull_back;
  /// In place, for a positive definite matrix of at most kMaxCoarseNodes rows.
  std::function<void(double* matrix, int rows)> invert;
};

}  // namespace lissom
