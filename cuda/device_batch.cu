#include "cuda/device_batch.h"
#include "cuda/gpu.cuh"
#include "cuda/verlet_batch.cuh"

namespace lissom::cuda {

BatchBackend device_backend(int index) {
  int processors = 0;
  check(cudaDeviceGetAttribute(&processors, cudaDevAttrMultiProcessorCount, index));
  const auto start = [index](const VerletBody& body, size_t clips) -> std::unique_ptr<Batch> {
    check(cudaSetDevice(index));  // the caller may be any thread
    // On the default stream, which Thrust uploads on too.
    return std::make_unique<DeviceBatch<Gpu>>(std::make_shared<const Gpu>(), body, clips);
  };
  return {.width = static_cast<size_t>(2 * processors), .start = start};
}

}  // namespace lissom::cuda
