#include <ATen/Context.h>
#include <ATen/cuda/CUDAContextLight.h>
#include <ATen/cuda/CUDAGeneratorImpl.h>
#include <ATen/cuda/CUDAGraph.h>
#include <ATen/ops/ones.h>
#include <c10/cuda/CUDAGuard.h>
#include <nccl.h>
#include <unistd.h>

#include "cuda/device_batch.h"
#include "cuda/device_nodes.h"
#include "cuda/device_potential.h"
#include "host/base/hash.h"
#include "training/device/accelerator.h"

namespace lissom {
namespace {

class CudaPotential : public Potential {
 public:
  CudaPotential(const ReducedBody& body, c10::DeviceIndex index)
      : Potential(body.size), index_(index), kernels_(body) {}

  void evaluate(const PotentialBatch& batch) const override {
    const c10::cuda::CUDAGuard guard(index_);
    // LibTorch's allocator reuses freed memory only in stream order, so this may go before the kernels have
    // run.
    const c10::DataPtr workspace = c10::cuda::CUDACachingAllocator::get()->allocate(
        sizeof(float) * kernels_.workspace_floats(batch.samples));
    kernels_.evaluate(batch, static_cast<float*>(workspace.get()), at::cuda::getCurrentCUDABlasHandle(),
                      c10::cuda::getCurrentCUDAStream());
  }
  const char* name() const override { return "full-space CUDA"; }
  int cuda_index() const override { return index_; }

 private:
  c10::DeviceIndex index_;
  cuda::DevicePotential kernels_;
};

cudaStream_t current_stream() { return c10::cuda::getCurrentCUDAStream().stream(); }

/// Whatever the environment says.
void ask_for_exact_arithmetic() {
  at::Context& context = at::globalContext();
  context.setAllowTF32CuBLAS(false);
  context.setDeterministicAlgorithms(true, true);
  context.setDeterministicFillUninitializedMemory(false);
}

/// Throws unless both LibTorch and Lissom have code for the GPU.
c10::cuda::CUDAStream start_stream(c10::DeviceIndex index) {
  ask_for_exact_arithmetic();
  const c10::cuda::CUDAGuard guard(index);
  cuda::require_kernels();
  at::ones({1}, at::Device(at::kCUDA, index));  // LibTorch sets CUDA up at its first tensor
  c10::cuda::device_synchronize();
  return c10::cuda::getStreamFromPool(false, index);  // the default stream would wait for others
}

void check_nccl(ncclResult_t result) {
  if (result == ncclSuccess) return;
  throw std::runtime_error(std::string("NCCL: ") + ncclGetErrorString(result) +
                           "; NCCL_DEBUG=WARN tells more");
}

/// Streams that no live graph was captured on. LibTorch keeps a cuBLAS workspace for each stream, and in
/// 2.14 a graph frees its stream's as it dies, so no two may share one (pytorch/pytorch#193402). LibTorch's
/// own pool hands a stream out again while it is in use. These are never destroyed, since 2.11 would keep
/// their workspaces.
using SpareStreams = std::vector<c10::cuda::CUDAStream>;

class Graph {
 public:
  Graph(std::shared_ptr<SpareStreams> spare, c10::DeviceIndex index)
      : spare_(std::move(spare)), stream_(take_stream(index)) {}
  Graph(const Graph&) = delete;
  ~Graph() { spare_->push_back(stream_); }

  void capture(const std::function<void()>& enqueue) {
    const c10::cuda::CUDAStreamGuard guard(stream_);
    graph_.capture_begin();
    enqueue();
    graph_.capture_end();
  }
  /// On the current stream.
  void replay() { graph_.replay(); }

 private:
  c10::cuda::CUDAStream take_stream(c10::DeviceIndex index) {
    if (spare_->empty()) {
      cudaStream_t made = nullptr;
      C10_CUDA_CHECK(cudaStreamCreateWithFlags(&made, cudaStreamNonBlocking));
      return c10::cuda::getStreamFromExternal(made, index);
    }
    const c10::cuda::CUDAStream stream = spare_->back();
    spare_->pop_back();
    return stream;
  }

  std::shared_ptr<SpareStreams> spare_;
  c10::cuda::CUDAStream stream_;
  at::cuda::CUDAGraph graph_;
};

class CudaAccelerator : public Accelerator {
 public:
  explicit CudaAccelerator(c10::DeviceIndex index) : index_(index), guard_(start_stream(index)) {}

  int index() const override { return index_; }
  std::string name() const override { return at::cuda::getDeviceProperties(index_)->name; }

  uint64_t identity() const override {
    std::array<char, 256> host{};
    gethostname(host.data(), host.size());
    const cudaDeviceProp& gpu = *at::cuda::getDeviceProperties(index_);
    Hash hash;
    hash.add(host);
    hash.add(std::array{gpu.pciDomainID, gpu.pciBusID, gpu.pciDeviceID});
    return hash.value();
  }

  void seed(uint64_t seed) const override {
    at::Generator generator = at::cuda::detail::getDefaultCUDAGenerator(index_);
    generator.set_current_seed(seed);
  }

  std::unique_ptr<Potential> make_potential(const ReducedBody& body) const override {
    const c10::cuda::CUDAGuard guard(index_);
    return std::make_unique<CudaPotential>(body, index_);
  }

  BatchBackend batch_backend() const override { return cuda::device_backend(index_); }

  std::unique_ptr<NodeBackend> node_backend(const NodeBody& body) const override {
    return cuda::device_node_backend(index_, current_stream, body);
  }

  std::function<void()> capture(const std::function<void()>& enqueue) const override {
    c10::cuda::device_synchronize();
    c10::cuda::CUDACachingAllocator::emptyCache();  // returns the memory of earlier graphs
    auto graph = std::make_shared<Graph>(spare_streams_, index_);
    try {
      graph->capture(enqueue);
    } catch (const std::exception& error) {
      throw std::runtime_error(std::string("a CUDA graph could not be captured; try --no-cuda-graph. ") +
                               error.what());
    }
    return [graph] { graph->replay(); };
  }

  void join(const Ranks& ranks) const override {
    ncclUniqueId id{};
    if (ranks.leads()) check_nccl(ncclGetUniqueId(&id));
    std::string bytes(id.internal, sizeof id.internal);
    ranks.broadcast(bytes);
    bytes.copy(id.internal, sizeof id.internal);
    ncclComm_t opened = nullptr;
    check_nccl(ncclCommInitRank(&opened, ranks.count(), id, ranks.rank()));
    communicator_.reset(opened);
  }

  void sum_over_ranks(std::span<float> values) const override {
    check_nccl(ncclAllReduce(values.data(), values.data(), values.size(), ncclFloat, ncclSum,
                             communicator_.get(), c10::cuda::getCurrentCUDAStream()));
  }

 private:
  c10::DeviceIndex index_;
  c10::cuda::CUDAStreamGuard guard_;
  std::shared_ptr<SpareStreams> spare_streams_ = std::make_shared<SpareStreams>();
  // Aborted rather than destroyed, which would wait for ranks that may be gone.
  mutable std::unique_ptr<ncclComm, decltype(&ncclCommAbort)> communicator_{nullptr, ncclCommAbort};
};

}  // namespace
}  // namespace lissom

int lissom_cuda_device_count() { return c10::cuda::device_count(); }

lissom::Accelerator* lissom_cuda_open(int index) {
  return new lissom::CudaAccelerator(static_cast<c10::DeviceIndex>(index));
}
