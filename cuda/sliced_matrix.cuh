#pragma once

// A sparse matrix with a thread for each row. Rows are sorted by length and interleaved in slices of a warp,
// so that a warp reads consecutive entries, and has several reads under way at once.

#include <algorithm>
#include <numeric>
#include <vector>

#include "cuda/block.cuh"
#include "host/verlet/verlet_body.h"

namespace lissom::cuda {

using SparseRows = std::vector<std::vector<MatrixEntry>>;

class SlicedMatrix {
 public:
  SlicedMatrix() = default;
  /// `place` takes a vector, and returns where the device has its values.
  template <class Place>
  SlicedMatrix(const SparseRows& rows, const Place& place) : count_(static_cast<int>(rows.size())) {
    std::vector<int> order(rows.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return rows[a].size() > rows[b].size(); });
    std::vector<Row> sorted;
    std::vector<Entry> entries;
    for (int slice = 0; slice < count_; slice += kSlice) {
      const size_t first = entries.size();
      entries.resize(first + kSlice * padded(rows[order[slice]].size()));
      for (int lane = 0; lane < std::min(+kSlice, count_ - slice); ++lane) {
        const std::vector<MatrixEntry>& row = rows[order[slice + lane]];
        const size_t length = padded(row.size());
        for (size_t i = 0; i < length; ++i) {
          const MatrixEntry entry = i < row.size() ? row[i] : MatrixEntry{row[0].column, 0};
          entries[first + kSlice * i + lane] = {entry.column, entry.value};
        }
        sorted.push_back({first + lane, order[slice + lane], static_cast<int>(length)});
      }
    }
    rows_ = place(sorted);
    entries_ = place(entries);
  }

  /// Calls take(row, its product with `values`) for each row. Every thread of the block must call it.
  template <class Take>
  __device__ void times(const Vec3<float>* values, const Take& take) const {
    each_in_block(count_, [&](int i) {
      const Row row = rows_[i];
      const Entry* next = entries_ + row.first;
      Vec3<float> sum{0, 0, 0};
      for (int done = 0; done < row.length; done += kAtOnce, next += kAtOnce * kSlice) {
        Entry read[kAtOnce];
        LISSOM_UNROLL
        for (int k = 0; k < kAtOnce; ++k) read[k] = next[k * kSlice];
        LISSOM_UNROLL
        for (const Entry& entry : read) sum = sum + entry.value * values[entry.column];
      }
      take(row.number, sum);
    });
  }

  // These two are public, because nvcc's launch stubs name them. Each is read in one instruction.
  struct alignas(8) Entry {
    int column;
    float value;
  };
  struct alignas(16) Row {
    size_t first;
    int number, length;
  };

 private:
  static constexpr int kSlice = 32, kAtOnce = 8;

  static size_t padded(size_t length) { return (length + kAtOnce - 1) / kAtOnce * kAtOnce; }

  int count_ = 0;
  const Row* rows_ = nullptr;
  const Entry* entries_ = nullptr;
};

}  // namespace lissom::cuda
