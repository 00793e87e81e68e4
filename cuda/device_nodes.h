#pragma once

#include <cuda_runtime_api.h>

#include "host/nodes/backend.h"

namespace lissom::cuda {

/// On that CUDA device, and the stream that `stream()` gives at each launch. A failed CUDA call throws
/// std::runtime_error.
std::unique_ptr<NodeBackend> device_node_backend(int index, cudaStream_t (*stream)(), const NodeBody& body);

}  // namespace lissom::cuda
