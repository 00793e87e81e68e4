#pragma once

// Written against the Device of block_device.cuh.

#include <set>
#include <utility>

#include "cuda/block_device.cuh"
#include "cuda/verlet_kernels.cuh"
#include "host/verlet/batch.h"

namespace lissom::cuda {

/// The rows of the inverse of L^T. Inertia is felt only nearby, so most entries are lost in rounding, and are
/// left out.
inline SparseRows inverse_of_upper(const VerletBody& body) {
  constexpr double kNegligible = 1e-8;
  const int count = static_cast<int>(body.vertices.size());
  SparseRows rows(body.strand_ends.empty() ? count : 0);
  std::vector<double> left(count);
  for (int row = 0; row < std::ssize(rows); ++row) {
    left[row] = 1;
    for (std::set<int> open{row}; !open.empty(); open.erase(open.begin())) {
      const int v = *open.begin();
      const double value = std::exchange(left[v], 0);
      if (std::abs(value) * std::sqrt(body.vertices[v].pivot / body.vertices[row].pivot) < kNegligible)
        continue;
      rows[row].push_back({.column = v, .value = static_cast<float>(value)});
      for (int i = v == 0 ? 0 : body.vertices[v - 1].upper_end; i < body.vertices[v].upper_end; ++i) {
        const MatrixEntry& entry = body.upper[i];
        if (left[entry.column] == 0) open.insert(entry.column);
        left[entry.column] -= entry.value * value;
      }
    }
  }
  return rows;
}

/// Of a square matrix.
inline SparseRows transposed(const SparseRows& rows) {
  SparseRows columns(rows.size());
  for (int row = 0; row < std::ssize(rows); ++row) {
    for (const MatrixEntry& entry : rows[row]) columns[entry.column].push_back({row, entry.value});
  }
  return columns;
}

/// The arrays for as many steps as are worth planning and fit in memory.
inline BatchArrays deepest_arrays(const VerletBody& body, size_t clips) {
  constexpr size_t kMostSteps = 32;  // a blow-up wastes the rest of them, and a launch cannot be cancelled
  constexpr size_t kMostBytes = size_t{256} << 20;
  const BatchArrays one = BatchArrays::of(body, 1);
  const size_t bytes = one.substeps * sizeof(VerletFrame<float>) +
                       (one.motion_size + one.batch_skinning_size) * sizeof(Vec3<float>);
  return BatchArrays::of(body, std::clamp<size_t>(kMostBytes / (clips * bytes), 1, kMostSteps));
}

/// An advance is one launch and one wait.
template <class Device>
class DeviceBatch : public Batch {
 public:
  DeviceBatch(std::shared_ptr<const Device> device, const VerletBody& body, size_t clips)
      : Batch(deepest_arrays(body, clips), clips, Device::allocate_on_host),
        device_(std::move(device)),
        there_(allocated(arrays(), clips, Device::allocate)),
        state_values_(state_values(body)),
        view_(view_of(body, copies_.placer())) {
    if (state_bytes() > device_->shared_limit())
      states_ = static_cast<Vec3<float>*>(own(Device::allocate(clips * state_bytes())));
    team_.elements = {body.elements, view_.free_count, copies_.placer()};
    team_.slots = static_cast<Vec3<float>*>(
        own(Device::allocate(clips * team_.elements.slot_count() * sizeof(Vec3<float>))));
    const SparseRows backward = inverse_of_upper(body);
    team_.backward = {backward, copies_.placer()};
    team_.forward = {transposed(backward), copies_.placer()};
  }

  void advance(size_t clips) override {
    const BatchArrays& here = arrays();
    here.for_each_input(
        [&](auto array, size_t count) { device_->copy(there_.*array, here.*array, clips * count); });
    const BlockWork work{.blocks = static_cast<int>(clips),
                         .items = view_.vertex_count,
                         .shared_bytes = states_ == nullptr ? state_bytes() : 0};
    device_->launch_blocks(advance_clips<Device>, work, team_, view_, there_, state_values_, states_);
    here.for_each_output(
        [&](auto array, size_t count) { device_->copy(here.*array, there_.*array, clips * count); });
    device_->wait();
  }

 private:
  size_t state_bytes() const { return state_values_ * sizeof(Vec3<float>); }

  std::shared_ptr<const Device> device_;
  DeviceCopies<Device> copies_{*device_};
  BatchArrays there_;
  size_t state_values_;
  VerletView view_;
  Vec3<float>* states_ = nullptr;  // unless a clip's fits in shared memory
  BlockTeam team_{};
};

}  // namespace lissom::cuda
