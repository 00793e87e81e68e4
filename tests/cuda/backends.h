#pragma once

// The CUDA back ends, as the tests run them.

#include <memory>
#include "host/nodes/backend.h"
#include "host/verlet/batch.h"
#include "training/potential/backend.h"

namespace lissom {

/// The autograd op on a real GPU, behind host pointers. Null where there is no GPU.
std::unique_ptr<Potential> make_gpu_potential(const ReducedBody& body);

/// The CUDA kernels and their launch sequence, run on the CPU.
std::unique_ptr<Potential> make_shim_potential(const ReducedBody& body);

/// The CUDA batch simulator on the CPU shim, where a block may share that many bytes.
BatchBackend shim_backend(size_t shared_limit);

/// The node model's CUDA kernels, likewise.
std::unique_ptr<NodeBackend> shim_node_backend(const NodeBody& nodes, size_t shared_limit);

/// How often the shim's blocks have waited for their threads, so far.
int shim_barriers();

}  // namespace lissom
