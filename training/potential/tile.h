#pragma once

// The CPU back ends work on tiles of samples, with one sample in each SIMD lane.

#include <algorithm>
#include <array>
#include <experimental/simd>
#include <numbers>
#include <vector>

#include "host/energy/contact.h"

namespace lissom {

using Pack = std::experimental::native_simd<float>;

inline constexpr int kPackLanes = Pack::size();
inline constexpr int kTilePacks = 2;
inline constexpr int kTileSamples = kTilePacks * kPackLanes;

template <>
struct ScalarOps<Pack> {
  static LISSOM_ELEMENT Pack at_least(const Pack& value, const Pack& floor) { return max(value, floor); }

  /// atan2 to float precision. The library's is not vectorised.
  static LISSOM_ELEMENT Pack angle(const Pack& sine, const Pack& cosine) {
    const Pack radius = sqrt(sine * sine + cosine * cosine) + 1e-30F;
    const Pack half = abs(sine) / (radius + abs(cosine));           // tan(angle / 2), folded into [0, 1]
    const Pack quarter = half / (1.0F + sqrt(1.0F + half * half));  // tan(angle / 4), at most tan(pi / 8)
    Pack series = 0.0F;
    for (int power = 15; power > 0; power -= 2)
      series = 1.0F / static_cast<float>(power) - quarter * quarter * series;
    Pack result = 4.0F * quarter * series;
    where(cosine < 0.0F, result) = std::numbers::pi_v<float> - result;
    where(sine < 0.0F, result) = -result;
    return result;
  }
};

template <>
struct Lanes<Pack> {
  template <class Function>
  static LISSOM_ELEMENT Pack each(const Vec3<Pack>& x, Vec3<Pack>& normal, const Function& function) {
    std::array<float, kPackLanes> values;
    std::array<Vec3<float>, kPackLanes> normals;
    for (int i = 0; i < kPackLanes; ++i)
      values[i] = function(Vec3<float>{x.x[i], x.y[i], x.z[i]}, normals[i]);
    normal = {Pack([&](size_t i) { return normals[i].x; }), Pack([&](size_t i) { return normals[i].y; }),
              Pack([&](size_t i) { return normals[i].z; })};
    return {values.data(), std::experimental::element_aligned};
  }
};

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
