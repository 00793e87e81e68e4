#pragma once

// The part of LibTorch that Lissom uses. Naming each operator compiles several times faster than
// <torch/torch.h>.

#include <ATen/TensorOperators.h>
#include <ATen/core/Tensor.h>
#include <ATen/core/grad_mode.h>
#include <ATen/ops/cat.h>
#include <ATen/ops/empty.h>
#include <ATen/ops/eye.h>
#include <ATen/ops/from_blob.h>
#include <ATen/ops/linear.h>
#include <ATen/ops/ones.h>
#include <ATen/ops/rand.h>
#include <ATen/ops/randint.h>
#include <ATen/ops/zeros.h>

#include <vector>

namespace lissom {

using at::Tensor;

/// -1 is the CPU.
inline at::Device device_at(int cuda_index) {
  return cuda_index < 0 ? at::Device(at::kCPU)
                        : at::Device(at::kCUDA, static_cast<at::DeviceIndex>(cuda_index));
}

/// A copy on the CPU.
inline Tensor to_tensor(const float* values, at::IntArrayRef shape) {
  return at::from_blob(const_cast<float*>(values), shape).clone();
}
inline Tensor to_tensor(const std::vector<float>& values) {
  return to_tensor(values.data(), {std::ssize(values)});
}

/// From a row-major Eigen matrix.
template <class Matrix>
Tensor tensor_of(const Matrix& matrix) {
  static_assert(Matrix::IsRowMajor);
  return to_tensor(matrix.data(), {matrix.rows(), matrix.cols()});
}

/// Row-major; empty for an undefined tensor.
inline std::vector<float> to_vector(const Tensor& tensor) {
  if (!tensor.defined()) return {};
  const Tensor dense = tensor.detach().cpu().contiguous();
  return {dense.const_data_ptr<float>(), dense.const_data_ptr<float>() + dense.numel()};
}

/// Uniform in [-1, 1).
inline Tensor uniform_noise(at::IntArrayRef shape, const Tensor& like) {
  return at::empty(shape, like.options()).uniform_(-1, 1);
}

/// `count` row indices of `rows`, with replacement.
inline Tensor random_rows(const Tensor& rows, int64_t count) {
  return at::randint(rows.size(0), {count}, rows.options().dtype(at::kLong));
}

/// Per column.
inline Tensor deviation(const Tensor& rows) { return (rows - rows.mean(0)).square().mean(0).sqrt(); }

}  // namespace lissom
