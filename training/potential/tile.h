#pragma once

// The CPU back ends work on tiles of samples, with one sample in each SIMD lane.

#include <algorithm>
#include <vector>

#include "host/math/pack.h"

namespace lissom {

inline constexpr int kTilePacks = 2;
inline constexpr int kTileSamples = kTilePacks * kPackLanes;

/// Rows of values for kTileSamples samples. Each pack's rows are contiguous.
class Tile {
 public:
  /// Keeps a panel of spare rows, which products may overwrite.
  void resize(size_t rows);
  Pack* pack(int index) { return values_.data() + index * stride_; }
  const Pack* pack(int index) const { return values_.data() + index * stride_; }
  Vec3<Pack>* points(int index) { return reinterpret_cast<Vec3<Pack>*>(pack(index)); }

  /// From and to the row-major batch rows that start at `first`. Lanes past `samples` repeat the last sample.
  void load(const float* batch, int width, int first, int samples, int first_row = 0);
  void store(float* batch, int width, int first, int samples, int first_row = 0) const;

 private:
  std::vector<Pack> values_;
  size_t stride_ = 0;
};

/// A constant matrix laid out so that its product with a tile keeps the multiply-add units full.
class PanelMatrix {
 public:
  static constexpr int kPanelRows = 6;

  template <class Entry>
  PanelMatrix(int rows, int columns, const Entry& entry)
      : rows_(rows), columns_(columns), weights_(static_cast<size_t>(rows + kPanelRows) * columns) {
    for (int i = 0; i < rows; ++i) {
      float* row = &weights_[static_cast<size_t>(i - i % kPanelRows) * columns + i % kPanelRows];
      for (int j = 0; j < columns; ++j)
        row[static_cast<size_t>(j) * kPanelRows] = static_cast<float>(entry(i, j));
    }
  }

  /// output = matrix * input, on the tiles' rows from the given ones on.
  void multiply(const Tile& input, Tile& output, int input_row = 0, int output_row = 0) const;
  void multiply_add(const Tile& input, Tile& output, int input_row = 0, int output_row = 0) const;

 private:
  template <bool Add>
  void product(const Tile& input, Tile& output, int input_row, int output_row) const;

  int rows_;
  int columns_;
  std::vector<float> weights_;
};

}  // namespace lissom
