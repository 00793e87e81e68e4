#pragma once

#include "host/verlet/batch.h"

namespace lissom::cuda {

/// The batch simulator on one CUDA device, with a clip in each block and many steps in each launch. A failed
/// CUDA call throws std::runtime_error.
BatchBackend device_backend(int index);

}  // namespace lissom::cuda
