#pragma once

#include "host/verlet/batch.h"

namespace lissom {

/// One clip in each SIMD lane, on the calling thread. A `depth` over 1 gains nothing here, but plans ahead as
/// a GPU does.
BatchBackend simd_backend(size_t depth = 1);

}  // namespace lissom
