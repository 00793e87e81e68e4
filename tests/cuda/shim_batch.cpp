#include "tests/cuda/shim_batch.h"

#include "tests/cuda/shim.h"
// After the shim, which defines what the kernels expect of the compiler.
#include "cuda/verlet_batch.cuh"

namespace lissom {

BatchBackend shim_backend() {
  using cuda::ShimDevice;
  const auto start = [](const VerletBody& body, size_t clips) {
    return std::make_unique<cuda::DeviceBatch<ShimDevice>>(
        std::make_shared<const ShimDevice>(dim3(ShimDevice::kClipThreads)), body, clips);
  };
  return {.width = 3, .start = start};
}

}  // namespace lissom
