#pragma once

// Written against a Device, as pipeline.cuh is. It has:
// - allocate(bytes) and allocate_on_host(bytes).
// - copy(to, from, count) between those two, which is enqueued.
// - launch_blocks(kernel, work, arguments...), likewise.
// - wait(), for all that is enqueued.
// - shared_limit(), the bytes that a block may share, and shared_memory(), where a kernel finds them.

#include <numeric>

#include "cuda/colouring.h"
#include "cuda/verlet_kernels.cuh"
#include "host/verlet/batch.h"

namespace lissom::cuda {

/// For each free vertex, the longest chain of others that its row of L waits for.
inline std::vector<int> elimination_levels(const VerletBody& body) {
  std::vector<int> levels;
  int entry = 0;
  for (const FreeVertex& vertex : body.vertices) {
    int level = 0;
    for (; entry < vertex.lower_end; ++entry) level = std::max(level, levels[body.lower[entry].column] + 1);
    levels.push_back(level);
  }
  return levels;
}

struct BlockWork {
  int blocks;
  int items;  // that a block's threads share in a loop
  size_t shared_bytes;
};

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
        view_(view_of(body, [this](const auto& values) { return upload(values); })) {
    if (state_bytes() > device_->shared_limit())
      states_ = static_cast<Vec3<float>*>(own(Device::allocate(clips * state_bytes())));
    team_.levels = schedule(elimination_levels(body));
    for_each_kind(body.elements, [&]<class Element>(const std::vector<Element>& list) {
      static_cast<ElementSchedule<Element>&>(team_.kinds) = {
          .elements = upload(list), .colours = schedule(colour_elements(list, body.body_vertices.size()))};
    });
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

  template <class T>
  T* upload(const std::vector<T>& values) {
    if (values.empty()) return nullptr;
    T* there = static_cast<T*>(own(Device::allocate(values.size() * sizeof(T))));
    device_->copy(there, values.data(), values.size());
    device_->wait();
    return there;
  }

  /// From each item's group. No group may be empty.
  Schedule schedule(const std::vector<int>& groups) {
    std::vector<int> items(groups.size());
    std::iota(items.begin(), items.end(), 0);
    std::stable_sort(items.begin(), items.end(), [&](int a, int b) { return groups[a] < groups[b]; });
    std::vector<int> ends(items.empty() ? 0 : groups[items.back()] + 1);
    for (size_t i = 0; i < items.size(); ++i) ends[groups[items[i]]] = static_cast<int>(i + 1);
    return {.items = upload(items), .group_ends = upload(ends), .groups = static_cast<int>(ends.size())};
  }

  std::shared_ptr<const Device> device_;
  BatchArrays there_;
  size_t state_values_;
  VerletView view_;
  Vec3<float>* states_ = nullptr;  // unless a clip's fits in shared memory
  BlockTeam team_{};
};

}  // namespace lissom::cuda
