#pragma once

// The node model's substep, for training's scalar types.

#include "deploy/nodes/laws.h"
#include "host/math/mat3.h"

#ifdef __CUDACC__
#define LISSOM_LAMBDA
#else
#define LISSOM_LAMBDA __attribute__((always_inline))
#endif

namespace lissom {
#include "deploy/nodes/substep-inl.h"
}  // namespace lissom
