#pragma once

// The batch simulator, with one clip in each block. No two threads write one value, so results are
// deterministic.

#include "cuda/gathered_elements.cuh"
#include "host/verlet/batch.h"
#include "host/verlet/substep.h"

namespace lissom::cuda {

/// The team of verlet_substep(). Every thread of the block must make every call.
///
/// A triangular solve would need hundreds of barriers, so the solve is two products.
struct BlockTeam {
  static constexpr bool kAlone = false;
  GatheredElements elements;
  Vec3<float>* slots;              // theirs, for each block in turn
  SlicedMatrix forward, backward;  // the inverses of L and L^T

  template <class Work>
  __device__ void each(int count, const Work& work) const {
    each_in_block(count, work);
  }
  __device__ void find_gradient(const VerletState<float>& state) const {
    elements.find_gradient(state.positions, slots + blockIdx.x * elements.slot_count(), state.changes);
  }
  template <class Right, class Move>
  __device__ void solve(const VerletView& body, const VerletState<float>& state, const Right& right,
                        const Move& move) const {
    each(body.free_count, [&](int v) { state.changes[v] = right(v); });
    forward.times(state.changes,
                  [&](int v, const Vec3<float>& sum) { state.scratch[v] = body.vertices[v].pivot * sum; });
    backward.times(state.scratch, [&](int v, const Vec3<float>& sum) {
      state.changes[v] = sum;
      move(v);
    });
  }
};

/// Takes each clip through its steps, or until it blows up. Its state is `state_values` of `states`, or in
/// shared memory if that is null.
template <class Device>
__global__ void __launch_bounds__(kMostBlockThreads)
    advance_clips(BlockTeam team, VerletView body, BatchArrays arrays, size_t state_values,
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
