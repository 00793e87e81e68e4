#pragma once

#include <utility>

#include "tests/cuda/shim.h"
// After the shim, which defines what the kernels expect of the compiler.
#include "cuda/block_device.cuh"

namespace lissom {

/// In place of the BlockGpu of cuda/block_gpu.cuh.
class BlockShim : public cuda::ShimDevice {
 public:
  explicit BlockShim(size_t shared_limit) : ShimDevice(dim3(kClipThreads)), shared_limit_(shared_limit) {}

  /// Of NaNs, which show any read before a write.
  static std::shared_ptr<void> allocate(size_t bytes) {
    const auto memory = std::make_shared<std::vector<std::byte>>(bytes, std::byte{0xff});
    return {memory, memory->data()};
  }
  static std::shared_ptr<void> allocate_on_host(size_t bytes) { return allocate(bytes); }

  template <class T>
  void copy(T* to, const T* from, size_t count) const {
    enqueued_.emplace_back([=] { std::copy_n(from, count, to); });
  }
  template <class Kernel, class... Arguments>
  void launch_blocks(Kernel kernel, const cuda::BlockWork& work, Arguments... arguments) const {
    if (work.shared_bytes > shared_limit_) throw std::invalid_argument("too much shared memory");
    enqueued_.emplace_back([=, this] {
      shared = allocate(work.shared_bytes);
      launch(kernel, dim3(work.blocks), dim3(kClipThreads), arguments...);
    });
  }
  /// Nothing happens sooner, so that a missing wait shows.
  void wait() const {
    for (const auto& job : std::exchange(enqueued_, {})) job();
  }

  size_t shared_limit() const { return shared_limit_; }
  static void* shared_memory() { return shared.get(); }

 private:
  static inline std::shared_ptr<void> shared;
  size_t shared_limit_;
  mutable std::vector<std::function<void()>> enqueued_;
};

}  // namespace lissom
