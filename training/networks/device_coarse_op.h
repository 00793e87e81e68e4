#pragma once

#include "deploy/driver/coarse_step.h"
#include "host/energy/coarse_batch.h"
#include "training/tensor.h"

namespace lissom {

/// Kernels, and the device whose tensors they take.
struct CoarseDevice {
  CoarseKernels kernels;
  at::Device device;

  /// `matrix` is positive definite. Both are in double, and have gradients.
  Tensor solve(const Tensor& matrix, const Tensor& right) const;
};

/// CoarseOp on such a device. It never waits for it, and must outlive its results' backward pass.
class DeviceCoarseOp {
 public:
  DeviceCoarseOp(const CoarseData& body, const std::vector<CoarseStep>& drives, const CoarseDevice& device);

  Tensor operator()(const std::vector<Tensor>& weights, const Tensor& starts, const Tensor& rows) const;

 private:
  struct Function;

  /// `held` are the weights, the rows and the tape.
  CoarseBatch batch_of(const std::vector<Tensor>& held) const;

  CoarseKernels kernels_;
  int nodes_, cells_, substeps_;
  Tensor inertia_, drives_;
};

}  // namespace lissom
