#include "cuda/device_potential.h"
#include "cuda/gpu.cuh"
#include "cuda/pipeline.cuh"

namespace lissom::cuda {

namespace {

__global__ void probe() {}

}  // namespace

void require_kernels() {
  cudaFuncAttributes attributes{};
  check(cudaFuncGetAttributes(&attributes, probe));
}

struct DevicePotential::State : Pipeline<Gpu> {
  using Pipeline::Pipeline;
};

DevicePotential::DevicePotential(const ReducedBody& body) : state_(std::make_unique<State>(body)) {
  // Thrust worked on the default stream, which the caller's need not wait for.
  check(cudaDeviceSynchronize());
}

DevicePotential::~DevicePotential() = default;

size_t DevicePotential::workspace_floats(int samples) const { return state_->workspace_floats(samples); }

void DevicePotential::evaluate(const PotentialBatch& batch, float* workspace, cublasHandle_t blas,
                               cudaStream_t stream) const {
  state_->evaluate({.blas = blas, .stream = stream}, batch, workspace);
}

}  // namespace lissom::cuda
