#pragma once

// Kernels with one piece of work in each block are written against a Device, so that the tests can run them
// on a CPU. It has:
// - allocate(bytes) and allocate_on_host(bytes).
// - copy(to, from, count) between those two, which is enqueued.
// - launch_blocks(kernel, work, arguments...), likewise.
// - wait(), for all that is enqueued.
// - shared_limit(), the bytes that a block may share, and shared_memory(), where a kernel finds them.

#include <memory>
#include <vector>

#include "cuda/block.cuh"

namespace lissom::cuda {

struct BlockWork {
  int blocks;
  int items;  // that a block's threads share in a loop
  size_t shared_bytes;
};

/// Arrays that last as long as this does.
template <class Device>
class DeviceCopies {
 public:
  explicit DeviceCopies(const Device& device) : device_(device) {}

  template <class T>
  const T* add(const std::vector<T>& values) {
    if (values.empty()) return nullptr;
    T* there = static_cast<T*>(memory_.emplace_back(Device::allocate(values.size() * sizeof(T))).get());
    device_.copy(there, values.data(), values.size());
    device_.wait();
    return there;
  }
  auto placer() {
    return [this](const auto& values) { return add(values); };
  }

 private:
  const Device& device_;
  std::vector<std::shared_ptr<void>> memory_;
};

}  // namespace lissom::cuda
