#pragma once

#include "deploy/runtime/kernels.h"

namespace lissom {

/// The model's vertices, for a SIMD target of that many lanes.
PackedShape pack_vertices(const ModelData& data, size_t lanes);
/// Likewise its bones' markers. It has no vertices if there are no bones.
PackedShape pack_markers(const ModelData& data, size_t lanes);

}  // namespace lissom
