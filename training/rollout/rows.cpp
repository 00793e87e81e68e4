#include "training/rollout/rows.h"

#include <algorithm>

namespace lissom {
namespace {

/// With six rows, the sums fill three quarters of the registers.
constexpr int kWidestBlock = kPackLanes >= 16 ? 4 : 2;

template <int Height, int Width>
void add_block(const LeftFactor& left, int row, const Pack* right, int packs, Pack* sum) {
  sum += static_cast<ptrdiff_t>(row) * packs;
  Pack sums[Height][Width];
  LISSOM_UNROLL
  for (int i = 0; i < Height; ++i) {
    LISSOM_UNROLL
    for (int j = 0; j < Width; ++j) sums[i][j] = 0.0F;
  }
  const float* column = left.values + row * left.by_row;
  for (int d = 0; d < left.depth; ++d, column += left.by_column, right += packs) {
    LISSOM_UNROLL
    for (int i = 0; i < Height; ++i) {
      const Pack factor = column[i * left.by_row];
      LISSOM_UNROLL
      for (int j = 0; j < Width; ++j) sums[i][j] += factor * right[j];
    }
  }
  LISSOM_UNROLL
  for (int i = 0; i < Height; ++i) {
    LISSOM_UNROLL
    for (int j = 0; j < Width; ++j) sum[i * packs + j] += sums[i][j];
  }
}

template <int Width>
void add_columns(const LeftFactor& left, const Pack* right, int packs, int first, Pack* sum) {
  for (; packs - first >= Width; first += Width) {
    int row = 0;
    for (; left.rows - row >= 6; row += 6) add_block<6, Width>(left, row, right + first, packs, sum + first);
    for (; left.rows - row >= 2; row += 2) add_block<2, Width>(left, row, right + first, packs, sum + first);
    if (row < left.rows) add_block<1, Width>(left, row, right + first, packs, sum + first);
  }
  if constexpr (Width > 1) add_columns<Width - 1>(left, right, packs, first, sum);
}

}  // namespace

void Rows::assign(const float* values) {
  for (int row = 0; row < count(); ++row)
    std::copy_n(values + static_cast<ptrdiff_t>(row) * width_, width_, (*this)[row]);
}

void Rows::assign_transposed(const float* values) {
  const int rows = count();
  for (int row = 0; row < rows; ++row) {
    float* target = (*this)[row];
    for (int column = 0; column < width_; ++column) target[column] = values[column * rows + row];
  }
}

void Rows::copy_to(float* values) const {
  for (int row = 0; row < count(); ++row)
    std::copy_n((*this)[row], width_, values + static_cast<ptrdiff_t>(row) * width_);
}

void add_product(const LeftFactor& left, const Pack* right, int packs, Pack* sum) {
  add_columns<kWidestBlock>(left, right, packs, 0, sum);
}

}  // namespace lissom
