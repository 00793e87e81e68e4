#pragma once

#include "host/verlet/batch.h"

namespace lissom {

/// The batch simulator's CUDA kernel, run on the CPU.
BatchBackend shim_backend();

}  // namespace lissom
