#pragma once

// The batch simulator, with one clip in each block. No two threads write one value, so results are
// deterministic.

#include "cuda/sliced_matrix.cuh"
#include "host/verlet/batch.h"
#include "host/verlet/substep.h"

namespace lissom::cuda {

inline constexpr int kMostClipThreads = 512;

/// The forces on corner i of element e have the slot first_slot + i * count + e.
template <class Element>
struct ElementList {
  const Element* elements;
  int count;
  int first_slot;

  __device__ void write_forces(const Vec3<float>* positions, Vec3<float>* slots) const {
    for (int e = static_cast<int>(threadIdx.x); e < count; e += static_cast<int>(blockDim.x)) {
      const Element& element = elements[e];
      Vec3<float> sums[Element::kVertices]{};
      const auto add = [&](int corner, const Vec3<float>& value) {
        LISSOM_UNROLL
        for (int i = 0; i < Element::kVertices; ++i) {  // registers cannot be indexed
          const float share = i == corner ? 1 : 0;
          if (Element::kSite == Site::kCluster || i == corner) sums[i] = sums[i] + share * value;
        }
      };
      add_gradient<float>(element, [&](int i) { return positions[element.vertices[i]]; }, add);
      LISSOM_UNROLL
      for (int i = 0; i < Element::kVertices; ++i) slots[first_slot + i * count + e] = sums[i];
    }
  }
};

template <class Tuple>
struct ElementLists;

/// Unlike a tuple, a kernel can take and unpack this.
template <class... Kind>
struct ElementLists<std::tuple<Kind...>> : Kind... {
  template <class Visit>
  __device__ void for_each(const Visit& visit) const {
    (visit(static_cast<const Kind&>(*this)), ...);
  }
};

/// The team of verlet_substep(). Every thread of the block must make every call.
///
/// A barrier costs about as much as an element, and colours or a triangular solve would need hundreds. So
/// elements write to slots of their own, which the vertices gather, and the solve is two products.
struct BlockTeam {
  static constexpr bool kAlone = false;
  ElementLists<PerEnergy<ElementList, float>> kinds;
  SlicedMatrix gathering;          // from the slots to the free vertices
  SlicedMatrix forward, backward;  // the inverses of L and L^T
  Vec3<float>* slots;              // `slot_count` for each block
  size_t slot_count;

  template <class Work>
  __device__ void each(int count, const Work& work) const {
    each_in_block(count, work);
  }
  __device__ void find_gradient(const VerletState<float>& state) const {
    Vec3<float>* own = slots + blockIdx.x * slot_count;
    kinds.for_each([&](const auto& kind) { kind.write_forces(state.positions, own); });
    __syncthreads();
    gathering.times(own, [&](int v, const Vec3<float>& sum) { state.changes[v] = sum; });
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
__global__ void __launch_bounds__(kMostClipThreads)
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
