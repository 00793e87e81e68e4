#pragma once

#include "host/energy/coarse_batch.h"

namespace lissom {

/// A coarse body's CUDA kernels, run on the CPU.
CoarseKernels shim_coarse_kernels();

}  // namespace lissom
