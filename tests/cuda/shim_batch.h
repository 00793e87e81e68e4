#pragma once

#include "host/verlet/batch.h"

namespace lissom {

/// The CUDA batch simulator on the CPU shim, where a block may share that many bytes.
BatchBackend shim_backend(size_t shared_limit);

}  // namespace lissom
