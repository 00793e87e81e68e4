#pragma once

#include <cublas_v2.h>
#include <thrust/device_vector.h>
#include <thrust/gather.h>
#include <thrust/sequence.h>
#include <thrust/sort.h>

#include "cuda/check.cuh"

namespace lissom::cuda {

inline void check(cublasStatus_t status) {
  if (status != CUBLAS_STATUS_SUCCESS)
    throw std::runtime_error(std::string("cuBLAS: ") + cublasGetStatusString(status));
}

/// The Device of pipeline.cuh.
struct Gpu {
  static constexpr int kMaxItemBlocks = 128;

  template <class T>
  using Buffer = thrust::device_vector<T>;

  template <class T>
  static const T* pointer(const Buffer<T>& buffer) {
    return thrust::raw_pointer_cast(buffer.data());
  }

  template <class T>
  static void sort_by_key(const std::vector<int>& host_keys, Buffer<T>& values) {
    Buffer<int> keys(host_keys);
    Buffer<int> order(keys.size());
    thrust::sequence(order.begin(), order.end());
    thrust::stable_sort_by_key(keys.begin(), keys.end(), order.begin());
    Buffer<T> sorted(values.size());
    thrust::gather(order.begin(), order.end(), values.begin(), sorted.begin());
    values.swap(sorted);
  }

  template <class... Parameters, class... Arguments>
  void launch(void (*kernel)(Parameters...), dim3 grid, dim3 block, Arguments... arguments) const {
    kernel<<<grid, block, 0, stream>>>(arguments...);
    check(cudaGetLastError());
  }

  void gemm(bool transpose_a, bool transpose_b, int m, int n, int k, const float* a, int a_stride,
            const float* b, int b_stride, float beta, float* c, int c_stride) const {
    const float alpha = 1;
    check(cublasSgemm(blas, transpose_a ? CUBLAS_OP_T : CUBLAS_OP_N, transpose_b ? CUBLAS_OP_T : CUBLAS_OP_N,
                      m, n, k, &alpha, a, a_stride, b, b_stride, &beta, c, c_stride));
  }

  cublasHandle_t blas;
  cudaStream_t stream;
};

}  // namespace lissom::cuda
