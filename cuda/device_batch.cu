#include <algorithm>

#include "cuda/check.cuh"
#include "cuda/device_batch.h"
#include "cuda/verlet_batch.cuh"

namespace lissom::cuda {

namespace {

int attribute(cudaDeviceAttr which, int index) {
  int value = 0;
  check(cudaDeviceGetAttribute(&value, which, index));
  return value;
}

}  // namespace

/// The Device of verlet_batch.cuh, on a stream of its own. It becomes the calling thread's GPU.
class BatchGpu {
 public:
  explicit BatchGpu(int index)
      : processors_(attribute(cudaDevAttrMultiProcessorCount, index)),
        shared_limit_(attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin, index)) {
    check(cudaSetDevice(index));
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking));
  }
  BatchGpu(const BatchGpu&) = delete;
  ~BatchGpu() { cudaStreamDestroy(stream_); }

  static std::shared_ptr<void> allocate(size_t bytes) {
    void* memory = nullptr;
    check(cudaMalloc(&memory, bytes));
    return {memory, cudaFree};
  }
  /// Pinned, or a copy would wait.
  static std::shared_ptr<void> allocate_on_host(size_t bytes) {
    void* memory = nullptr;
    check(cudaHostAlloc(&memory, bytes, cudaHostAllocDefault));
    return {memory, cudaFreeHost};
  }

  template <class T>
  void copy(T* to, const T* from, size_t count) const {
    if (count > 0) check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyDefault, stream_));
  }
  void wait() const { check(cudaStreamSynchronize(stream_)); }

  size_t shared_limit() const { return shared_limit_; }
  static __device__ void* shared_memory() {
    extern __shared__ float values[];
    return values;
  }

  /// A clip's steps follow each other, so blocks are widened only while that leaves no more of them waiting.
  template <class Kernel, class... Arguments>
  void launch_blocks(Kernel kernel, const BlockWork& work, Arguments... arguments) const {
    constexpr int kFewestThreads = 128;
    check(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize, shared_limit_));
    const auto running = [&](int threads) {
      int each = 0;
      check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&each, kernel, threads, work.shared_bytes));
      return std::min(each * processors_, work.blocks);
    };
    int threads = kFewestThreads;
    while (threads < std::min(work.items, kMostClipThreads) && running(2 * threads) == running(threads))
      threads *= 2;
    kernel<<<work.blocks, threads, work.shared_bytes, stream_>>>(arguments...);
    check(cudaGetLastError());
  }

 private:
  int processors_;
  int shared_limit_;
  cudaStream_t stream_ = nullptr;
};

BatchBackend device_backend(int index) {
  constexpr int kClipsOfAProcessor = 4;
  constexpr int kMostClips = 512;  // each holds a lock file open, and a process may usually have 1,024
  const int width =
      std::min(kClipsOfAProcessor * attribute(cudaDevAttrMultiProcessorCount, index), kMostClips);
  const auto start = [index](const VerletBody& body, size_t clips) -> std::unique_ptr<Batch> {
    return std::make_unique<DeviceBatch<BatchGpu>>(std::make_shared<const BatchGpu>(index), body, clips);
  };
  return {.width = static_cast<size_t>(width), .on_device = true, .start = start};
}

}  // namespace lissom::cuda
