#pragma once

#include <span>
#include <vector>

#include "host/math/pack.h"

namespace lissom {

/// A row-major matrix whose rows are padded with zeros to whole packs.
class Rows {
 public:
  Rows() = default;
  Rows(int count, int width)
      : width_(width),
        packs_((width + kPackLanes - 1) / kPackLanes),
        values_(static_cast<size_t>(count) * packs_, 0.0F) {}

  int width() const { return width_; }
  int packs() const { return packs_; }
  /// In floats.
  int stride() const { return packs_ * kPackLanes; }
  Pack* packed(int row) { return values_.data() + static_cast<size_t>(row) * packs_; }
  const Pack* packed(int row) const { return values_.data() + static_cast<size_t>(row) * packs_; }
  float* operator[](int row) { return reinterpret_cast<float*>(packed(row)); }
  const float* operator[](int row) const { return reinterpret_cast<const float*>(packed(row)); }

  void clear(int first, int count) { std::fill_n(packed(first), count * packs_, 0.0F); }
  /// From all of a row-major matrix of its own shape, or of the transposed shape.
  void assign(const float* values);
  void assign_transposed(const float* values);
  void copy_to(float* values) const;

 private:
  int count() const { return static_cast<int>(values_.size()) / packs_; }

  int width_ = 0;
  int packs_ = 0;
  std::vector<Pack> values_;
};

/// `rows` rows of `depth` values. Entry (i, j) is values[i * by_row + j * by_column].
struct LeftFactor {
  const float* values;
  int rows, depth;
  ptrdiff_t by_row, by_column;
};

inline LeftFactor rows_of(const Rows& matrix, int first, int count) {
  return {.values = matrix[first],
          .rows = count,
          .depth = matrix.width(),
          .by_row = matrix.stride(),
          .by_column = 1};
}

/// Adds left * right to `sum`. Both of those have rows of `packs` packs.
void add_product(const LeftFactor& left, const Pack* right, int packs, Pack* sum);

}  // namespace lissom
