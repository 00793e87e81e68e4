#pragma once

// The batch simulator, with one clip in each block. No two threads write one value, so results are
// deterministic.

#include "cuda/block.cuh"
#include "host/verlet/batch.h"
#include "host/verlet/substep.h"

namespace lissom::cuda {

/// Items in groups that can each be worked on at once.
struct Schedule {
  const int* items;
  const int* group_ends;
  int groups;
};

template <class Element>
struct ElementSchedule {
  const Element* elements;
  Schedule colours;
};

template <class Tuple>
struct ElementSchedules;

/// Unlike a tuple, a kernel can take and unpack this.
template <class... Kind>
struct ElementSchedules<std::tuple<Kind...>> : Kind... {
  template <class Visit>
  __device__ void for_each(const Visit& visit) const {
    (visit(static_cast<const Kind&>(*this)), ...);
  }
};

/// The team of verlet_substep(). Every thread of the block must make every call.
struct BlockTeam {
  static constexpr bool kAlone = false;
  ElementSchedules<PerEnergy<ElementSchedule, float>> kinds;
  Schedule levels;  // of the elimination tree, from its leaves

  template <class Work>
  __device__ void each(int count, const Work& work) const {
    each_in_block(count, work);
  }
  template <class Work>
  __device__ void each_in(const Schedule& schedule, int group, const Work& work) const {
    const int first = group == 0 ? 0 : schedule.group_ends[group - 1];
    each(schedule.group_ends[group] - first, [&](int i) { work(schedule.items[first + i]); });
  }
  template <class Work>
  __device__ void each_element(const Work& work) const {
    kinds.for_each([&](const auto& kind) {
      for (int colour = 0; colour < kind.colours.groups; ++colour)
        each_in(kind.colours, colour, [&](int i) { work(kind.elements[i]); });
    });
  }
  template <class Work>
  __device__ void forwards(const Work& work) const {
    for (int level = 0; level < levels.groups; ++level) each_in(levels, level, work);
  }
  template <class Work>
  __device__ void backwards(const Work& work) const {
    for (int level = levels.groups - 1; level >= 0; --level) each_in(levels, level, work);
  }
};

/// Takes each clip through its steps, or until it blows up. Its state is `state_values` of `states`, or in
/// shared memory if that is null.
template <class Device>
__global__ void advance_clips(BlockTeam team, VerletView body, BatchArrays arrays, size_t state_values,
                              Vec3<float>* states) {
  const size_t clip = blockIdx.x;
  const auto state = VerletState<float>::at(
      states == nullptr ? static_cast<Vec3<float>*>(Device::shared_memory()) : states + clip * state_values,
      body);
  const auto copy = [&](Vec3<float>* to, const Vec3<float>* from, size_t count) {
    team.each(static_cast<int>(count), [&](int i) { to[i] = from[i]; });
  };
  copy(state.positions, arrays.start_of(clip), arrays.motion_size);
  const int steps = arrays.steps[clip];
  int step = 0;
  for (; step < steps; ++step) {
    copy(state.skinning, arrays.batch_skinning(clip, step), arrays.batch_skinning_size);
    for (size_t i = 0; i < arrays.substeps; ++i)
      verlet_substep(team, body, arrays.frames_of(clip, step)[i], state);
    if (any_in_block(body.free_count, [&](int v) { return blew_up(body, state.changes[v]); })) break;
    copy(arrays.motion_of(clip, step), state.positions, arrays.motion_size);
  }
  if (threadIdx.x == 0) arrays.lost[clip] = steps - step;
}

}  // namespace lissom::cuda
