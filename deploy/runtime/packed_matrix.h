#pragma once

#include <cstdint>
#include <span>

#include "deploy/system/allocator.h"

namespace lissom {

inline constexpr size_t kMaxLanes = 16;
/// Vectors of rows in one panel: of a layer, and of the basis (x, y and z).
inline constexpr size_t kLayerPanel = 4;
inline constexpr size_t kBasisPanel = 3;

constexpr size_t round_up(size_t value, size_t multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

/// Rows and inputs are both scaled to at most this length, so by Cauchy-Schwarz no 32-bit sum overflows.
inline constexpr float kFixedLength = 32767;

/// Weight (i, j) = row_scale[i] * column_scale[j] * a 16-bit integer. Integers multiply in pairs with no
/// conversion on every SIMD target, which half floats do not.
/// Layout: panel, then column pair, then row within the panel, then the pair's two columns. Rows past the
/// last whole panel form panels of one vector.
struct FixedMatrix {
  size_t rows = 0;  // padded to whole vectors and pairs
  size_t pairs = 0;
  Aligned<int16_t> weights;
  Aligned<float> row_scale;     // a single value if the rows share it
  Aligned<float> column_scale;  // zero-padded to a multiple of 2 * kMaxLanes
};

/// Column-major, for the small products whose rounding would build up from step to step.
struct FloatMatrix {
  size_t rows = 0;  // padded to a multiple of kMaxLanes
  size_t columns = 0;
  Aligned<float> weights;
};

/// `weights` is row-major. A panel is `panel` vectors of `lanes` rows.
FixedMatrix pack_fixed(std::span<const float> weights, size_t columns, size_t lanes, size_t panel,
                       bool shared_row_scale);
FloatMatrix pack_float(std::span<const float> weights, size_t columns);

Aligned<float> padded(std::span<const float> values, size_t size);

}  // namespace lissom
