#pragma once

#include "deploy/format/model_data.h"
#include "deploy/runtime/kernels.h"

namespace lissom {

/// The model's vertices, for a SIMD target of that many lanes.
PackedShape pack_vertices(const ModelData& data, size_t lanes);
/// Likewise its bones' markers. It has no vertices if there are no bones.
PackedShape pack_markers(const ModelData& data, size_t lanes);
/// The mean plus that much of each basis vector, laid out as PackedShape::mean.
Aligned<float> pack_mean_with(const ModelData& data, const List<float>& coefficients, size_t lanes);

/// For each vertex, the lowest one that lies and moves as it does, or itself. Exporters make such copies
/// along UV seams. `points` is any one shape of the model, and `size` is the model's, in metres.
List<uint32_t> find_model_twins(const ModelData& model, const List<float>& points, double size);

/// The length of a row of the nodes' x, y or z, which has a vector to spare.
inline size_t node_stride(const NodeData& nodes) { return nodes.count() + kMaxLanes; }
/// Turns each set of x, y, z for every node into those three rows.
List<float> node_rows(const NodeData& nodes, const List<float>& points);

}  // namespace lissom
