#include "tests/cuda/backends.h"

#include "tests/cuda/block_shim.h"
// After the shim, which defines what the kernels expect of the compiler.
#include "cuda/verlet_batch.cuh"

namespace lissom {

int shim_barriers() { return barriers_passed; }

BatchBackend shim_backend(size_t shared_limit) {
  const auto start = [shared_limit](const VerletBody& body, size_t clips) {
    return std::make_unique<cuda::DeviceBatch<BlockShim>>(std::make_shared<const BlockShim>(shared_limit),
                                                          body, clips);
  };
  return {.width = 3, .on_device = true, .start = start};
}

}  // namespace lissom
