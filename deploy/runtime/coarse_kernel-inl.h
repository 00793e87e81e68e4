// A coarse body's substep.
// Like Highway's own headers, this is read once for each SIMD target.
#if defined(LISSOM_COARSE_KERNEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LISSOM_COARSE_KERNEL_INL_H
#undef LISSOM_COARSE_KERNEL_INL_H
#else
#define LISSOM_COARSE_KERNEL_INL_H
#endif

#include <algorithm>

#include "deploy/runtime/kernels.h"
#include "deploy/runtime/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace lissom {
namespace HWY_NAMESPACE {

/// Of the cells from `first` on, by edge and then axis.
HWY_INLINE void cell_stresses(const CoarseMatrices& body, const CoarseState& state, size_t first,
                              Vector (&edge)[3][3]) {
  const size_t cells = body.cells;
  const float* weights = &body.edges[first];
  for (size_t j = 0; j < 3; ++j) {
    for (size_t k = 0; k < 3; ++k)
      edge[j][k] = hn::Load(kFloats, weights + (3 * (body.nodes + k) + j) * cells);
  }
  for (size_t node = 0; node < body.nodes; ++node, weights += 3 * cells) {
    for (size_t j = 0; j < 3; ++j) {
      const Vector weight = hn::Load(kFloats, weights + j * cells);
      for (size_t k = 0; k < 3; ++k)
        edge[j][k] = hn::MulAdd(weight, hn::Set(kFloats, state[k][node]), edge[j][k]);
    }
  }
  const auto law = [&](size_t row) HWY_ATTR { return hn::Load(kFloats, &body.laws[row * cells + first]); };
  Vector cofactor[3][3];
  for (size_t j = 0; j < 3; ++j) {
    const auto &a = edge[(j + 1) % 3], &b = edge[(j + 2) % 3];
    for (size_t k = 0; k < 3; ++k)
      cofactor[j][k] = hn::NegMulAdd(a[(k + 2) % 3], b[(k + 1) % 3], hn::Mul(a[(k + 1) % 3], b[(k + 2) % 3]));
  }
  Vector shrinks[3], volume = hn::Zero(kFloats);
  for (size_t j = 0; j < 3; ++j) {
    Vector squares = hn::Set(kFloats, kSlackSquare);
    for (const Vector& value : edge[j]) squares = hn::MulAdd(value, value, squares);
    shrinks[j] = hn::Div(hn::Set(kFloats, 1), hn::Sqrt(squares));
    volume = hn::MulAdd(edge[0][j], cofactor[0][j], volume);
  }
  const Vector push = hn::Mul(hn::Mul(law(kPressure), shrinks[0]), hn::Mul(shrinks[1], shrinks[2]));
  for (size_t j = 0; j < 3; ++j) {
    const Vector pull = hn::NegMulAdd(hn::Mul(push, volume), shrinks[j], law(kEdgePull + j));
    const Vector tension = hn::NegMulAdd(pull, shrinks[j], law(kEdgeStiffness + j));
    for (size_t k = 0; k < 3; ++k)
      edge[j][k] = hn::NegMulAdd(push, cofactor[j][k], hn::Mul(tension, edge[j][k]));
  }
}

/// What the response acts on, along each axis: the stresses, and then the moves.
struct alignas(64) CoarseLoads : std::array<std::array<float, 3 * kMaxCells + kMaxCoarseNodes>, 3> {};

/// Width vectors of nodes, from `first` on.
template <size_t Width>
HWY_INLINE void move_nodes(const CoarseMatrices& body, const CoarseSubstep& substep, const CoarseLoads& loads,
                           size_t first, CoarseState& state) {
  Vector force[Width][3];
  for (auto& axes : force) {
    for (Vector& value : axes) value = hn::Zero(kFloats);
  }
  const float* weights = &body.response[first];
  for (size_t row = 0; row < 3 * body.cells + body.nodes; ++row, weights += kMaxCoarseNodes) {
    for (size_t v = 0; v < Width; ++v) {
      const Vector weight = hn::Load(kFloats, weights + v * kLanes);
      for (size_t k = 0; k < 3; ++k)
        force[v][k] = hn::MulAdd(weight, hn::Set(kFloats, loads[k][row]), force[v][k]);
    }
  }
  for (size_t v = 0, at = first; v < Width; ++v, at += kLanes) {
    const auto inertia = [&](size_t row) HWY_ATTR {
      return hn::Load(kFloats, &body.inertia[row * kMaxCoarseNodes + at]);
    };
    Vector position[3], move[3];
    for (size_t k = 0; k < 3; ++k) {
      position[k] = hn::Add(hn::Load(kFloats, &state[k][at]), inertia(k));
      move[k] = hn::Load(kFloats, &state[3 + k][at]);
    }
    for (size_t k = 0; k < 3; ++k) {
      Vector next = hn::Mul(hn::Set(kFloats, substep.shift[k]), inertia(3));
      next = transform_row(substep.turn + 3 * k, force[v], next);
      next = transform_row(substep.by_position + 3 * k, position, next);
      next = transform_row(substep.by_move + 3 * k, move, next);
      hn::Store(next, kFloats, &state[3 + k][at]);
      hn::Store(hn::Add(hn::Load(kFloats, &state[k][at]), next), kFloats, &state[k][at]);
    }
  }
}

inline void coarse_substep(const CoarseMatrices& body, const CoarseSubstep& substep, CoarseState& state) {
  CoarseLoads loads;
  for (size_t first = 0; first < body.cells; first += kLanes) {
    Vector stress[3][3];
    cell_stresses(body, state, first, stress);
    for (size_t j = 0; j < 3; ++j) {
      for (size_t k = 0; k < 3; ++k)
        hn::Store(hn::Mul(stress[j][k], hn::Set(kFloats, substep.stiffness)), kFloats,
                  &loads[k][j * body.cells + first]);
    }
  }
  for (size_t k = 0; k < 3; ++k) std::ranges::copy(state[3 + k], &loads[k][3 * body.cells]);
  size_t first = 0;
  for (; first + 2 * kLanes < body.nodes; first += 3 * kLanes)
    move_nodes<3>(body, substep, loads, first, state);
  if (first + kLanes < body.nodes) return move_nodes<2>(body, substep, loads, first, state);
  if (first < body.nodes) move_nodes<1>(body, substep, loads, first, state);
}

}  // namespace HWY_NAMESPACE
}  // namespace lissom
HWY_AFTER_NAMESPACE();

#endif
