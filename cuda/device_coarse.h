#pragma once

#include <cuda_runtime_api.h>

#include "host/energy/coarse_batch.h"

namespace lissom::cuda {

/// On the current CUDA device, and the stream that `stream()` gives at each launch. A failed CUDA call throws
/// std::runtime_error.
CoarseKernels device_coarse_kernels(cudaStream_t (*stream)());

}  // namespace lissom::cuda
