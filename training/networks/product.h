#pragma once

#include <cstdint>

namespace lissom {

/// A matrix in someone else's memory, with its rows or its columns contiguous.
struct StridedMatrix {
  float* values;
  int64_t rows, columns;
  int64_t by_row, by_column;
};

/// product = a * b, where the product's rows are contiguous. LibTorch's BLAS leaves AVX-512 unused on AMD's
/// cores.
void multiply_matrices(const StridedMatrix& a, const StridedMatrix& b, const StridedMatrix& product);

}  // namespace lissom
