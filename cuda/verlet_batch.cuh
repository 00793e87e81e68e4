#pragma once

// Written against a Device, as pipeline.cuh is. It also needs kClipThreads, a block's threads, and
// copy(to, from, count) between any two memories, which waits for earlier launches.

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

template <class Device>
class DeviceBatch : public Batch {
 public:
  DeviceBatch(std::shared_ptr<const Device> device, const VerletBody& body, size_t clips)
      : device_(std::move(device)),
        vertices_(body.body_vertices.size()),
        clips_(clips),
        substeps_(body.substeps),
        state_values_(state_values(body)),
        view_(view_of(body, [this](const auto& values) { return upload(values); })),
        frames_(upload(std::vector<VerletFrame<float>>(clips_ * substeps_))),
        states_(upload(std::vector<Vec3<float>>(clips_ * state_values_, {0, 0, 0}))) {
    team_.levels = schedule(elimination_levels(body));
    for_each_kind(body.elements, [&]<class Element>(const std::vector<Element>& list) {
      static_cast<ElementSchedule<Element>&>(team_.kinds) = {
          .elements = upload(list), .colours = schedule(colour_elements(list, vertices_))};
    });
  }

  void place(size_t clip, const Vec3<float>* motion) override {
    device_->copy(states_ + clip * state_values_, motion, 2 * vertices_);
  }

  void pose(size_t clip, const Vec3<float>* postures) override {
    device_->copy(VerletState<float>::at(states_ + clip * state_values_, view_).postures, postures,
                  2 * view_.rig.posture_size());
  }

  void advance(const VerletFrame<float>* frames, Vec3<float>* states) override {
    device_->copy(frames_, frames, clips_ * substeps_);
    device_->launch(advance_clips, dim3(clips_), dim3(Device::kClipThreads), team_, view_, substeps_, frames_,
                    state_values_, states_);
    for (size_t clip = 0; clip < clips_; ++clip)
      device_->copy(states + clip * 3 * vertices_, states_ + clip * state_values_, 3 * vertices_);
  }

 private:
  template <class T>
  T* upload(const std::vector<T>& values) {
    const auto buffer = std::make_shared<typename Device::template Buffer<T>>(values);
    buffers_.push_back(buffer);
    return const_cast<T*>(Device::pointer(*buffer));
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
  std::vector<std::shared_ptr<void>> buffers_;
  size_t vertices_;
  size_t clips_;
  int substeps_;
  size_t state_values_;
  VerletView view_;
  VerletFrame<float>* frames_;
  Vec3<float>* states_;
  BlockTeam team_{};
};

}  // namespace lissom::cuda
