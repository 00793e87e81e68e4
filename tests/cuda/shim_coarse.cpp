#include "tests/cuda/backends.h"

#include "tests/cuda/shim.h"
// After the shim, which defines what the kernels expect of the compiler.
#include "cuda/coarse_kernels.cuh"

namespace lissom {

CoarseKernels shim_coarse_kernels() {
  using cuda::ShimDevice;
  return cuda::coarse_kernels<ShimDevice>([] { return ShimDevice(dim3(ShimDevice::kClipThreads)); });
}

}  // namespace lissom
