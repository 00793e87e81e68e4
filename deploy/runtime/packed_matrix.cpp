#include "deploy/runtime/packed_matrix.h"

#include <algorithm>
#include <cmath>

namespace lissom {

Aligned<float> padded(std::span<const float> values, size_t size) {
  Aligned<float> result(size, 0.0F);
  std::ranges::copy(values, result.begin());
  return result;
}

FixedMatrix pack_fixed(std::span<const float> weights, size_t columns, size_t lanes, size_t panel,
                       bool shared_row_scale) {
  const size_t rows = weights.size() / columns;
  FixedMatrix matrix{.rows = round_up(rows, std::max<size_t>(lanes, 2)),
                     .pairs = (columns + 1) / 2,
                     .weights = {},
                     .row_scale = {},
                     .column_scale = {}};
  matrix.column_scale.resize(round_up(columns, 2 * kMaxLanes));
  for (size_t i = 0; i < rows; ++i) {
    for (size_t j = 0; j < columns; ++j) {
      matrix.column_scale[j] = std::max(matrix.column_scale[j], std::abs(weights[i * columns + j]));
    }
  }
  const auto balanced = [&](size_t i, size_t j) {
    return matrix.column_scale[j] > 0 ? weights[i * columns + j] / matrix.column_scale[j] : 0.0F;
  };
  matrix.row_scale.resize(shared_row_scale ? 1 : matrix.rows, 1e-15F);
  const auto scale_of = [&](size_t i) -> float& { return matrix.row_scale[shared_row_scale ? 0 : i]; };
  for (size_t i = 0; i < rows; ++i) {
    float squares = 0;
    for (size_t j = 0; j < columns; ++j) squares += balanced(i, j) * balanced(i, j);
    scale_of(i) = std::max(scale_of(i), std::sqrt(squares) / kFixedLength);
  }
  matrix.weights.resize(matrix.rows * matrix.pairs * 2);
  for (size_t i = 0; i < rows; ++i) {
    const size_t height = i < matrix.rows - matrix.rows % (panel * lanes) ? panel * lanes : lanes;
    for (size_t j = 0; j < columns; ++j) {
      const size_t at = ((i / height * matrix.pairs + j / 2) * height + i % height) * 2 + j % 2;
      matrix.weights[at] = static_cast<int16_t>(std::lrint(balanced(i, j) / scale_of(i)));
    }
  }
  return matrix;
}

FloatMatrix pack_float(std::span<const float> weights, size_t columns) {
  if (weights.empty()) return {};
  const size_t rows = weights.size() / columns;
  FloatMatrix matrix{.rows = round_up(rows, kMaxLanes), .columns = columns, .weights = {}};
  matrix.weights.resize(matrix.rows * columns);
  for (size_t i = 0; i < weights.size(); ++i)
    matrix.weights[i % columns * matrix.rows + i / columns] = weights[i];
  return matrix;
}

}  // namespace lissom
