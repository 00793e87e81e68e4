#include "training/potential/tile.h"

namespace lissom {

void Tile::resize(size_t rows) {
  stride_ = rows + PanelMatrix::kPanelRows;
  if (values_.size() < kTilePacks * stride_) values_.resize(kTilePacks * stride_);
}

void Tile::load(const float* batch, int width, int first, int samples, int first_row) {
  resize(first_row + width);
  for (int lane = 0; lane < kTileSamples; ++lane) {
    const float* source = batch + static_cast<size_t>(std::min(first + lane, samples - 1)) * width;
    Pack* target = pack(lane / kPackLanes) + first_row;
    for (int row = 0; row < width; ++row) target[row][lane % kPackLanes] = source[row];
  }
}

void Tile::store(float* batch, int width, int first, int samples, int first_row) const {
  for (int lane = 0; lane < std::min(kTileSamples, samples - first); ++lane) {
    float* target = batch + static_cast<size_t>(first + lane) * width;
    const Pack* source = pack(lane / kPackLanes) + first_row;
    for (int row = 0; row < width; ++row) target[row] = source[row][lane % kPackLanes];
  }
}

template <bool Add>
void PanelMatrix::product(const Tile& input, Tile& output, int input_row, int output_row) const {
  static_assert(kTilePacks == 2);
  const float* weights = weights_.data();
  const Pack* first_input = input.pack(0) + input_row;
  const Pack* second_input = input.pack(1) + input_row;
  for (int row = 0; row < rows_; row += kPanelRows) {
    Pack* first_output = output.pack(0) + output_row + row;
    Pack* second_output = output.pack(1) + output_row + row;
    Pack first[kPanelRows];
    Pack second[kPanelRows];
    for (int i = 0; i < kPanelRows; ++i) {
      first[i] = Add ? first_output[i] : Pack(0.0F);
      second[i] = Add ? second_output[i] : Pack(0.0F);
    }
    for (int column = 0; column < columns_; ++column, weights += kPanelRows) {
      for (int i = 0; i < kPanelRows; ++i) {
        first[i] += weights[i] * first_input[column];
        second[i] += weights[i] * second_input[column];
      }
    }
    for (int i = 0; i < kPanelRows; ++i) {
      first_output[i] = first[i];
      second_output[i] = second[i];
    }
  }
}

void PanelMatrix::multiply(const Tile& input, Tile& output, int input_row, int output_row) const {
  product<false>(input, output, input_row, output_row);
}

void PanelMatrix::multiply_add(const Tile& input, Tile& output, int input_row, int output_row) const {
  product<true>(input, output, input_row, output_row);
}

}  // namespace lissom
