#include "cuda/block_gpu.cuh"
#include "cuda/device_nodes.h"
#include "cuda/node_lessons.cuh"

namespace lissom::cuda {

std::unique_ptr<NodeBackend> device_node_backend(int index, cudaStream_t (*stream)(), const NodeBody& body) {
  return device_lessons(std::make_shared<const BlockGpu>(index, stream), body);
}

}  // namespace lissom::cuda
