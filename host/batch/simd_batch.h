#pragma once

#include "host/verlet/batch.h"

namespace lissom {

/// One clip in each SIMD lane, on the calling thread.
BatchBackend simd_backend();

}  // namespace lissom
