#pragma once

#include <algorithm>

#include "cuda/block_device.cuh"
#include "cuda/check.cuh"

namespace lissom::cuda {

inline int attribute(cudaDeviceAttr which, int index) {
  int value = 0;
  check(cudaDeviceGetAttribute(&value, which, index));
  return value;
}

/// The Device of block_device.cuh. It becomes the calling thread's GPU.
class BlockGpu {
 public:
  /// It works on a stream of its own, unless `stream()` gives one at each call.
  explicit BlockGpu(int index, cudaStream_t (*stream)() = nullptr)
      : given_(stream),
        processors_(attribute(cudaDevAttrMultiProcessorCount, index)),
        shared_limit_(attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin, index)) {
    check(cudaSetDevice(index));
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking));
  }
  BlockGpu(const BlockGpu&) = delete;
  ~BlockGpu() { cudaStreamDestroy(stream_); }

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
    if (count > 0) check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyDefault, stream()));
  }
  void wait() const { check(cudaStreamSynchronize(stream())); }

  size_t shared_limit() const { return shared_limit_; }
  static __device__ void* shared_memory() {
    extern __shared__ __align__(16) float values[];
    return values;
  }

  /// A block's steps follow each other, so blocks are widened only while that leaves no more of them waiting.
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
    while (threads < std::min(work.items, kMostBlockThreads) && running(2 * threads) == running(threads))
      threads *= 2;
    kernel<<<work.blocks, threads, work.shared_bytes, stream()>>>(arguments...);
    check(cudaGetLastError());
  }

 private:
  cudaStream_t stream() const { return given_ != nullptr ? given_() : stream_; }

  cudaStream_t (*given_)();
  int processors_;
  int shared_limit_;
  cudaStream_t stream_ = nullptr;
};

}  // namespace lissom::cuda
