#pragma once

#include "tools/onnx/graph.h"

namespace lissom {

/// What the driver and the controls do in each substep of a step. It adds the optional input `jolt`, and for
/// nodes `breeze`. Points are matrices with a row for each axis.
class SubstepDrive {
 public:
  using Value = OnnxGraph::Value;

  SubstepDrive(OnnxGraph& graph, const ModelData& model, size_t substeps, const Value& features);

  /// The next moves of points that are also pushed by `push`, and by the shift times their `weights`. Call it
  /// once for each substep.
  Value next_moves(const Value& places, const Value& moves, const Value& push, const Value& weights);

  Value turn;  // from one substep's frame to the next
  Value pull;  // of gravity and the air, in the frame that the next substep begins in
  Value stiffness;

 private:
  Value rotation(const Value& vector);
  Value rotation_vector(const Value& matrix);

  OnnxGraph& g_;
  double air_;
  Value kept_, last_turn_, shift_;
};

}  // namespace lissom
