#pragma once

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

/// at::linear for rows of inputs. On the CPU, a large product and its gradients are shared out by
/// parallel_for().
Tensor shared_linear(const Tensor& inputs, const Tensor& weights, const Tensor& bias = {});

}  // namespace lissom
