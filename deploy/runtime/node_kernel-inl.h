// The node model's substeps, with a node in each lane.
// Like Highway's own headers, this is read once for each SIMD target.
#if defined(LISSOM_NODE_KERNEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LISSOM_NODE_KERNEL_INL_H
#undef LISSOM_NODE_KERNEL_INL_H
#else
#define LISSOM_NODE_KERNEL_INL_H
#endif

#include <type_traits>

#include "deploy/nodes/laws.h"
#include "deploy/runtime/node_kernel.h"
#include "deploy/runtime/vectors-inl.h"

#define LISSOM_ELEMENT HWY_INLINE
#define LISSOM_LAMBDA HWY_ATTR
#define LISSOM_UNROLL

HWY_BEFORE_NAMESPACE();
namespace lissom {
namespace HWY_NAMESPACE {

/// A Vector that the shared text can treat as a number.
struct Lane {
  Lane() = default;
  HWY_INLINE Lane(Vector lanes) : values(lanes) {}
  HWY_INLINE Lane(float value) : values(hn::Set(kFloats, value)) {}

  Vector values;
};

HWY_INLINE Lane operator+(Lane a, Lane b) { return hn::Add(a.values, b.values); }
HWY_INLINE Lane operator-(Lane a, Lane b) { return hn::Sub(a.values, b.values); }
HWY_INLINE Lane operator*(Lane a, Lane b) { return hn::Mul(a.values, b.values); }
HWY_INLINE Lane operator/(Lane a, Lane b) { return hn::Div(a.values, b.values); }

template <class T>
struct ScalarOps {
  static HWY_INLINE Lane at_least(Lane value, Lane floor) { return hn::Max(value.values, floor.values); }
  static HWY_INLINE Lane at_most(Lane value, Lane ceiling) { return hn::Min(value.values, ceiling.values); }
  static HWY_INLINE Lane if_positive(Lane value, Lane yes, Lane no) {
    return hn::IfThenElse(hn::Gt(value.values, hn::Zero(kFloats)), yes.values, no.values);
  }
  static HWY_INLINE Lane inverse_root(Lane value) { return Lane(1) / hn::Sqrt(value.values); }
  static HWY_INLINE bool is_below(Lane value, float limit) {
    return !hn::AllFalse(kFloats, hn::Lt(value.values, hn::Set(kFloats, limit)));
  }
};

#include "deploy/math/vec3-inl.h"
// It needs those vectors.
#include "deploy/nodes/substep-inl.h"

struct NodeTeam {
  const int *source_starts, *sources;
  const int32_t* places;

  template <class Work>
  HWY_INLINE void each(int count, const Work& work) const {
    for (int i = 0; i < count; ++i) work(i);
  }
  HWY_INLINE Vec3<Lane> across(int link, const Vec3<Lane>* values) const {
    const auto wanted = hn::Load(kInts, places + link * kLanes);
    const auto lanes = hn::And(wanted, hn::Set(kInts, kLanes - 1)), firsts = hn::Sub(wanted, lanes);
    const auto order = hn::IndicesFromVec(kFloats, lanes);
    const auto from = [&](const Lane& lane) HWY_ATTR { return hn::TableLookupLanes(lane.values, order); };
    const int *source = sources + source_starts[link], *end = sources + source_starts[link + 1];
    const Vec3<Lane>* block = values + *source;
    Vector x = from(block->x), y = from(block->y), z = from(block->z);
    while (++source != end) {
      block = values + *source;
      const auto there = hn::RebindMask(kFloats, hn::Eq(firsts, hn::Set(kInts, *source * int{kLanes})));
      x = hn::IfThenElse(there, from(block->x), x);
      y = hn::IfThenElse(there, from(block->y), y);
      z = hn::IfThenElse(there, from(block->z), z);
    }
    return {x, y, z};
  }
};

HWY_INLINE Vec3<Lane> in_all_lanes(const float* v) { return {v[0], v[1], v[2]}; }
HWY_INLINE Mat3<Lane> in_all_lanes(const CoarseStep::Matrix& m) {
  return {{in_all_lanes(m.data()), in_all_lanes(&m[3]), in_all_lanes(&m[6])}};
}

HWY_INLINE Vec3<Lane> home_of(const NodeBlocks& nodes, int block, const float* matrices) {
  const Vec3<Lane>& rest = reinterpret_cast<const Vec3<Lane>*>(nodes.rest.data())[block];
  Vec3<Lane> home = rest;
  if (matrices == nullptr) return home;
  for (size_t entry = nodes.skin_starts[block]; entry < nodes.skin_starts[block + 1]; ++entry) {
    const float* move = matrices + nodes.skin_joints[entry];
    const Mat3<Lane> turn{{in_all_lanes(move), in_all_lanes(move + 3), in_all_lanes(move + 6)}};
    home = home + Lane(hn::Load(kFloats, &nodes.skin_weights[entry * kLanes])) *
                      (times(turn, rest) + in_all_lanes(move + 9));
  }
  return home;
}

HWY_INLINE Vec3<Lane> load_block(const float* rows, size_t stride) {
  return {hn::LoadU(kFloats, rows), hn::LoadU(kFloats, rows + stride), hn::LoadU(kFloats, rows + 2 * stride)};
}

/// Blocks must be stored in order, since the next overwrites what the last one spills.
HWY_INLINE void store_block(const Vec3<Lane>& v, float* rows, size_t stride) {
  hn::StoreU(v.x.values, kFloats, rows);
  hn::StoreU(v.y.values, kFloats, rows + stride);
  hn::StoreU(v.z.values, kFloats, rows + 2 * stride);
}

template <int Arms>
HWY_INLINE void run_substeps(const NodeBlocks& nodes, const NodeRun& run) {
  const int blocks = nodes.blocks;
  const NodeGraph<Lane, Arms> graph{nodes.free_blocks,
                                    blocks,
                                    static_cast<int>(run.capsules[0].size()),
                                    static_cast<int>(nodes.planes.size() / kPlaneValues),
                                    nodes.slack,
                                    nodes.fastest,
                                    nodes.reach,
                                    reinterpret_cast<const NodeLaw<Lane>*>(nodes.node_laws.data()),
                                    reinterpret_cast<const CellLaw<Lane, Arms>*>(nodes.cell_laws.data()),
                                    reinterpret_cast<const LinkLaw<Lane, Arms>*>(nodes.link_laws.data()),
                                    nodes.link_starts.data(),
                                    nodes.near_ends.data()};
  auto* rows = reinterpret_cast<Vec3<Lane>*>(run.scratch);
  const auto row = [&](ptrdiff_t number) HWY_ATTR { return rows + number * blocks; };
  NodeCapsule<float> capsules[kMaxCapsules];
  const NodeMotion<Lane> motion{row(0), row(1)};
  const NodeWorld<Lane, float> world{
      row(2), row(3), row(4), capsules, reinterpret_cast<const NodePlane<float>*>(nodes.planes.data()),
      row(7), row(5), row(6)};
  for (int block = 0; block < blocks; ++block) {
    const float* own = run.state + nodes.first_nodes[block];
    motion.places[block] = load_block(own, run.stride);
    motion.moves[block] = load_block(own + 3 * run.stride, run.stride);
    world.loads[block] = load_block(own + 6 * run.stride, run.stride);
    world.homes[block] = home_of(nodes, block, run.matrices[0]);
    world.home_changes[block] = home_of(nodes, block, run.matrices[1]) - world.homes[block];
  }
  const NodeTeam team{.source_starts = nodes.source_starts.data(),
                      .sources = nodes.sources.data(),
                      .places = nodes.places.data()};
  size_t index = 0;
  run.step->for_each_substep(
      run.end, [&](const auto& by_position, const auto& by_move, const auto& shift) HWY_ATTR {
        if (index++ < run.first) return;
        const float progress = static_cast<float>(index) / static_cast<float>(run.total);
        const auto between = [&](const auto& from, const auto& to) HWY_ATTR {
          return Vec3<float>{from[0] + progress * (to[0] - from[0]), from[1] + progress * (to[1] - from[1]),
                             from[2] + progress * (to[2] - from[2])};
        };
        for (int i = 0; i < graph.capsule_count; ++i) {
          const PosedCapsule &from = run.capsules[0][i], &to = run.capsules[1][i];
          capsules[i] = node_capsule(between(from.start, to.start), between(from.axis, to.axis), from.radius);
        }
        const NodeSubstep<Lane> substep{in_all_lanes(by_position),    in_all_lanes(by_move),
                                        in_all_lanes(run.step->turn), in_all_lanes(shift.data()),
                                        run.step->stiffness,          progress};
        node_substep(team, graph, substep, world, motion, motion);
      });
  for (int block = 0; block < blocks; ++block) {
    float* own = run.state + nodes.first_nodes[block];
    store_block(motion.places[block], own, run.stride);
    store_block(motion.moves[block], own + 3 * run.stride, run.stride);
  }
}

inline void node_substeps(const NodeBlocks& nodes, const NodeRun& run) {
  nodes.arms == 1 ? run_substeps<1>(nodes, run) : run_substeps<kMostArms>(nodes, run);
}

/// A block's spare lanes have homes that never move.
inline void carry_nodes(const NodeBlocks& nodes, float* rows, size_t stride, const float* from,
                        const float* to) {
  for (int block = 0; block < nodes.blocks; ++block) {
    float* own = rows + nodes.first_nodes[block];
    store_block(load_block(own, stride) + (home_of(nodes, block, to) - home_of(nodes, block, from)), own,
                stride);
  }
}

}  // namespace HWY_NAMESPACE
}  // namespace lissom
HWY_AFTER_NAMESPACE();

#undef LISSOM_ELEMENT
#undef LISSOM_LAMBDA
#undef LISSOM_UNROLL

#endif
