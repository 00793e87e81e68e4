#include "training/networks/product.h"

#include <Eigen/Core>

namespace lissom {
namespace {

using ColumnMajorView = Eigen::Map<Eigen::MatrixXf, 0, Eigen::OuterStride<>>;

/// Calls `use` with the matrix's transpose.
void with_transpose(const StridedMatrix& matrix, const auto& use) {
  if (matrix.by_column == 1)
    return use(ColumnMajorView(matrix.values, matrix.columns, matrix.rows, matrix.by_row));
  use(ColumnMajorView(matrix.values, matrix.rows, matrix.columns, matrix.by_column).transpose());
}

}  // namespace

void multiply_matrices(const StridedMatrix& a, const StridedMatrix& b, const StridedMatrix& product) {
  ColumnMajorView result(product.values, product.columns, product.rows, product.by_row);
  with_transpose(a, [&](const auto& right) {
    with_transpose(b, [&](const auto& left) { result.noalias() = left * right; });
  });
}

}  // namespace lissom
