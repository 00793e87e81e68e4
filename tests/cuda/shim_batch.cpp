#include "tests/cuda/backends.h"

#include <utility>

#include "tests/cuda/shim.h"
// After the shim, which defines what the kernels expect of the compiler.
#include "cuda/verlet_batch.cuh"

namespace lissom {
namespace {

/// In place of the BatchGpu of cuda/device_batch.cu.
class BatchShim : public cuda::ShimDevice {
 public:
  explicit BatchShim(size_t shared_limit) : ShimDevice(dim3(kClipThreads)), shared_limit_(shared_limit) {}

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

}  // namespace

int shim_barriers() { return barriers_passed; }

BatchBackend shim_backend(size_t shared_limit) {
  const auto start = [shared_limit](const VerletBody& body, size_t clips) {
    return std::make_unique<cuda::DeviceBatch<BatchShim>>(std::make_shared<const BatchShim>(shared_limit),
                                                          body, clips);
  };
  return {.width = 3, .on_device = true, .start = start};
}

}  // namespace lissom
