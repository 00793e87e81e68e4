#pragma once

// What the SIMD kernels take of a node model.

#include "deploy/driver/coarse_step.h"
#include "deploy/runtime/packed_matrix.h"

namespace lissom {

/// In the driver's frame.
struct PosedCapsule {
  std::array<float, 3> start;
  std::array<float, 3> axis;
  float inverse_squared_length;
  float radius;
};

/// The nodes in blocks of a vector each, free ones and then pins. A link here has one link of each of a
/// block's nodes, or a lane with no effect. Reading across it is a permutation of each block that it leads
/// to.
struct NodeBlocks {
  size_t arms;
  int free_blocks, blocks;
  float slack, fastest, reach;
  List<int> first_nodes;  // of each block
  List<int> link_starts, near_ends;
  /// Where each link's blocks begin in `sources`, and then their end.
  List<int> source_starts, sources;
  Aligned<int32_t> places;  // a vector for each link: the nodes that it leads to, counted in lanes
  Aligned<float> node_laws, cell_laws, link_laws;  // a vector for each value
  Aligned<float> rest;                             // a vector of x, of y and of z for each block
  /// Where each block's entries begin, and then their end. An entry has a joint's place in the skinning
  /// matrices, and a vector of weights.
  List<uint32_t> skin_starts, skin_joints;
  Aligned<float> skin_weights;
  List<float> planes;

  size_t scratch_floats(size_t lane_count) const { return 3 * (7 + arms) * blocks * lane_count; }
};

/// Some of a step's substeps.
struct NodeRun {
  const CoarseStep* step;
  size_t first, end, total;
  /// The skinning matrices and the capsules, as the whole step begins and as it ends.
  std::array<const float*, 2> matrices;
  std::array<std::span<const PosedCapsule>, 2> capsules;
  /// The places, the moves and the loads. Each is a row of x, of y and of z, which are `stride` apart and
  /// have a vector to spare.
  float* state;
  size_t stride;
  float* scratch;  // aligned
};

}  // namespace lissom
