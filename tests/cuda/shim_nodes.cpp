#include "tests/cuda/backends.h"

#include "tests/cuda/block_shim.h"
// After the shim, which defines what the kernels expect of the compiler.
#include "cuda/node_lessons.cuh"

namespace lissom {
namespace {

/// Its caller has no stream to wait for.
struct EagerShim : BlockShim {
  using BlockShim::BlockShim;

  template <class Kernel>
  void launch_blocks(Kernel kernel, const cuda::BlockWork& work, const cuda::LessonLaunch& launch) const {
    BlockShim::launch_blocks(kernel, work, launch);
    wait();
  }
};

}  // namespace

std::unique_ptr<NodeBackend> shim_node_backend(const NodeBody& nodes, size_t shared_limit) {
  return cuda::device_lessons(std::make_shared<const EagerShim>(shared_limit), nodes);
}

}  // namespace lissom
