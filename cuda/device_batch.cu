#include "cuda/block_gpu.cuh"
#include "cuda/device_batch.h"
#include "cuda/verlet_batch.cuh"

namespace lissom::cuda {

BatchBackend device_backend(int index) {
  constexpr int kClipsOfAProcessor = 4;
  constexpr int kMostClips = 512;  // each holds a lock file open, and a process may usually have 1,024
  const int width =
      std::min(kClipsOfAProcessor * attribute(cudaDevAttrMultiProcessorCount, index), kMostClips);
  const auto start = [index](const VerletBody& body, size_t clips) -> std::unique_ptr<Batch> {
    return std::make_unique<DeviceBatch<BlockGpu>>(std::make_shared<const BlockGpu>(index), body, clips);
  };
  return {.width = static_cast<size_t>(width), .on_device = true, .start = start};
}

}  // namespace lissom::cuda
