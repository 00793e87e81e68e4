#pragma once

#include <functional>

#include "training/tensor.h"

namespace lissom {

/// While it lives, LibTorch keeps to the calling thread. Its OpenMP threads gain little on tensors this
/// small, and stall beside a busy core.
class SerialLibTorch {
 public:
  SerialLibTorch();
  SerialLibTorch(const SerialLibTorch&) = delete;
  ~SerialLibTorch();

 private:
  int threads_;
};

/// Runs job(0) to job(count - 1) without autograd: by parallel_for() if `device` is the CPU, and otherwise in
/// turn.
void for_each_job(at::Device device, size_t count, const std::function<void(size_t)>& job);

/// at::linear for rows of inputs. On the CPU, a large product and its gradients are shared out by
/// parallel_for().
Tensor shared_linear(const Tensor& inputs, const Tensor& weights, const Tensor& bias = {});

}  // namespace lissom
