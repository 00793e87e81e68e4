#pragma once

#include "training/device/accelerator.h"
#include "training/tensor.h"

namespace lissom {

/// All the tensors' values, one after another.
Tensor flattened(const std::vector<Tensor>& tensors);
/// The reverse, as views of `flat`. Throws std::runtime_error if the sizes differ.
std::vector<Tensor> shaped_like(const Tensor& flat, const std::vector<Tensor>& tensors);
void overwrite(const std::vector<Tensor>& tensors, const std::vector<float>& values);

/// Of the CPU's generator, and then the device's.
std::vector<uint32_t> random_state(const Hardware& hardware);
/// A state from another kind of device restores the CPU's generator alone.
void restore_random_state(const std::vector<uint32_t>& state, const Hardware& hardware);

/// In place, on a contiguous float tensor: through NCCL on a GPU, otherwise MPI.
void sum_over_ranks(const Tensor& values, const Hardware& hardware);
/// Gives every rank the values of rank 0.
void copy_from_leader(const std::vector<Tensor>& tensors, const Hardware& hardware);

}  // namespace lissom
