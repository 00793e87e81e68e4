#pragma once

#include "deploy/runtime/kernels.h"

namespace lissom {

/// The model's vertices, for a SIMD target of that many lanes.
PackedShape pack_vertices(const ModelData& data, size_t lanes);
/// Likewise its bones' markers. It has no vertices if there are no bones.
/// The mean plus that much of each basis vector, laid out as PackedShape::mean.
Aligned<float> pack_mean_with(const ModelData& data, const List<float>& coefficients, size_t lanes);
PackedShape pack_markers(const ModelData& data, size_t lanes);

}  // namespace lissom
