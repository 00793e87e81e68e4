#pragma once

#include <array>

#include "deploy/format/model_data.h"
#include "deploy/runtime/node_kernel.h"

namespace lissom {

/// Instances that share one pass over the weights.
inline constexpr size_t kGroup = 4;

/// Values between layers. Those past the layer's width are multiplied by zero, so up to a whole vector they
/// must be finite.
struct alignas(64) Activations : std::array<float, kMaxWidth> {};

inline constexpr size_t kNarrowWidth = kMaxWidth / 2;

/// A vector quantised for one FixedMatrix.
struct alignas(64) FixedInput {
  std::array<int16_t, kMaxWidth> values;
  float scale;
};

/// output += matrix * input. The output is aligned, and as long as the matrix has rows.
struct Product {
  const float* input;
  float* output;
};

struct PackedLayer {
  FixedMatrix matrix;
  FloatMatrix floats;  // in its place, for narrow_layer()
  Aligned<float> bias;
  bool swish;
  bool residual;
};

/// Per-vertex arrays go panel by panel: a vector of x, of y, of z.
struct PackedShape {
  size_t vertices = 0;
  FixedMatrix basis;  // empty with strands
  /// With strands: where each guide's nodes begin in a ShapeJob, and their weights, for whole panels.
  List<uint32_t> guides;
  List<float> node_weights;
  size_t guides_each = 0;
  size_t nodes_each = 0;
  /// In a node model: where each panel's entries begin, and then their end. An entry has a node, and a vector
  /// of weights in that unit.
  List<uint32_t> node_starts, nodes;
  Aligned<int16_t> node_units;
  float node_unit = 0;
  size_t node_stride = 0;  // between the rows of x, y and z
  Aligned<float> mean;
  Aligned<float> settled;       // likewise, for coefficients that are measured from the settled shape
  Aligned<float> anchors;       // may be empty
  Aligned<float> link_lengths;  // per vertex, 0 where not linked; may be empty
  /// On a skeleton: where each panel's entries begin, and then their end. An entry has a joint's place in
  /// the skinning matrices, a vector of the model's weights, and one of the character's.
  List<uint32_t> skin_starts;
  List<uint32_t> skin_joints;
  Aligned<float> skin_weights;
  Aligned<float> freedom;  // on a skeleton, per vertex: 0 if it only follows the skin, else 1
};

/// Row-major 3 x 4.
using Affine = std::array<float, 12>;

/// Where one instance's vertices go: shape_to_output * shape + anchor_to_output * anchor. A linked vertex
/// gets its edge instead, at its proper length.
struct ShapeJob {
  std::array<int16_t, kMaxBasis> coefficients;
  float scale;
  size_t pairs;           // of those; the others are 0
  const float* mean;      // one of the shape's two
  const float* nodes;     // in place of the coefficients. With strands, x, y, z and a finite spare for each
  const float* matrices;  // on a skeleton, like the next two
  float skin_fade;        // from the model's weights at 0 to the character's at 1
  std::span<const PosedCapsule> capsules;  // that push the free vertices out
  bool pushes_attached = false;            // too
  Affine shape_to_output;
  Affine anchor_to_output;
  float* positions;
  size_t stride;  // in floats
};

/// As in CoarseData, but a row of nodes is kMaxCoarseNodes long.
struct CoarseMatrices {
  size_t nodes, cells;
  Aligned<float> inertia, edges, laws, response;
};

/// The rows of a coarse body's latent, with zeros after its nodes.
struct alignas(64) CoarseState : std::array<std::array<float, kMaxCoarseNodes>, 6> {};

/// Parts of a CoarseStep.
struct CoarseSubstep {
  const float *by_position, *by_move, *turn, *shift;
  float stiffness;
};

/// One SIMD target's kernels. Matrices are packed for its `lanes`.
struct Kernels {
  size_t lanes;
  const char* name;
  /// Returns the scale. Reads and writes as many values as matrix.column_scale holds.
  float (*quantize)(const FixedMatrix& matrix, const float* input, int16_t* output);
  /// Updates `count` <= kGroup activations in place.
  void (*layer)(const PackedLayer& layer, Activations* values, size_t count);
  /// On kGroup activations, from the half of each that begins at `from` to its other half. Weights that stay
  /// in cache gain nothing from being integers.
  void (*narrow_layer)(const PackedLayer& layer, Activations* values, size_t from);
  /// For `count` <= kGroup of them.
  void (*multiply_add)(const FloatMatrix& matrix, const Product* products, size_t count);
  void (*shapes)(const PackedShape& shape, const ShapeJob* jobs, size_t count);
  void (*strand_shape)(const PackedShape& shape, const ShapeJob& job);
  void (*coarse_substep)(const CoarseMatrices& body, const CoarseSubstep& substep, CoarseState& state);
  void (*node_substeps)(const NodeBlocks& nodes, const NodeRun& run);
  /// As Dynamics::carry().
  void (*carry_nodes)(const NodeBlocks& nodes, float* rows, size_t stride, const float* from,
                      const float* to);
  void (*node_shape)(const PackedShape& shape, const ShapeJob& job);
};

/// For the best target that this CPU has.
const Kernels& best_kernels();

}  // namespace lissom
