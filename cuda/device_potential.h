#pragma once

#include <cublas_v2.h>
#include <cuda_runtime_api.h>

#include <memory>

#include "host/energy/reduced_body.h"

namespace lissom::cuda {

/// Throws std::runtime_error if the kernels were compiled for no architecture that the current device runs.
void require_kernels();

/// The full-space incremental potential on the current CUDA device. A failed CUDA or cuBLAS call throws
/// std::runtime_error.
class DevicePotential {
 public:
  /// Uploads the body, and returns when it is there.
  explicit DevicePotential(const ReducedBody& body);
  ~DevicePotential();

  size_t workspace_floats(int samples) const;
  /// Enqueues the work and returns: it neither allocates nor waits, so a graph can capture it. All pointers
  /// are device memory. `blas` must already be set to `stream`, in host pointer mode.
  void evaluate(const PotentialBatch& batch, float* workspace, cublasHandle_t blas,
                cudaStream_t stream) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lissom::cuda
