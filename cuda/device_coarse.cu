#include "cuda/coarse_kernels.cuh"
#include "cuda/device_coarse.h"
#include "cuda/gpu.cuh"

namespace lissom::cuda {

CoarseKernels device_coarse_kernels(cudaStream_t (*stream)()) {
  return coarse_kernels<Gpu>([stream] { return Gpu{.blas = nullptr, .stream = stream()}; });
}

}  // namespace lissom::cuda
