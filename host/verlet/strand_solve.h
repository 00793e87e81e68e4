#pragma once

#include "host/verlet/verlet_body.h"

namespace lissom {

/// The inverse of the Cholesky factor of a symmetric 3 x 3 matrix. It loses half the digits that cofactors
/// would.
template <class T>
struct InverseFactor {
  Vec3<T> diagonal;
  Vec3<T> below;  // entries (1, 0), (2, 0) and (2, 1)

  static LISSOM_ELEMENT InverseFactor of(const Mat3<T>& a) {
    using std::sqrt;
    const T first = 1.0F / sqrt(a.rows[0].x);
    const T l10 = a.rows[1].x * first, l20 = a.rows[2].x * first;
    const T second = 1.0F / sqrt(a.rows[1].y - l10 * l10);
    const T l21 = (a.rows[2].y - l20 * l10) * second;
    const T third = 1.0F / sqrt(a.rows[2].z - l20 * l20 - l21 * l21);
    const T k10 = -l10 * first * second;
    return {.diagonal = {first, second, third},
            .below = {k10, -(l20 * first + l21 * k10) * third, -l21 * second * third}};
  }
  LISSOM_ELEMENT Vec3<T> times(const Vec3<T>& v) const {
    return {diagonal.x * v.x, below.x * v.x + diagonal.y * v.y,
            below.y * v.x + below.z * v.y + diagonal.z * v.z};
  }
  LISSOM_ELEMENT Vec3<T> transpose_times(const Vec3<T>& v) const {
    return {diagonal.x * v.x + below.x * v.y + below.y * v.z, diagonal.y * v.y + below.z * v.z,
            diagonal.z * v.z};
  }
};

template <class T>
struct EdgeResistance {
  Mat3<T> inertia;
  Vec3<T> impulse;  // on the near end
};

/// Half of its implicit stiffness also damps the stretching, which kills the edge's own ringing within a few
/// substeps.
template <class T>
LISSOM_ELEMENT EdgeResistance<T> edge_resistance(const StrandEdge& edge, int vertex, float step,
                                                 const T& stiffness, const VerletState<T>& state) {
  const Vec3<T> span = state.positions[edge.other] - state.positions[vertex];
  const Vec3<T> parting = state.velocities[edge.other] - state.velocities[vertex];
  const Vec3<T> scaled = T(edge.stiffness * stiffness / (dot(span, span) + 1e-20F)) * span;
  // Along the edge as it lay halfway through the last substep, so that turning is not taken for stretching.
  const T stretching = dot(span - 0.5F * step * parting, parting);
  return {.inertia = {.rows = {span.x * scaled, span.y * scaled, span.z * scaled}},
          .impulse = T(0.5F * stretching) * scaled};
}

template <class T>
LISSOM_ELEMENT void add_to_diagonal(Mat3<T>& matrix, float value) {
  matrix.rows[0].x += value;
  matrix.rows[1].y += value;
  matrix.rows[2].z += value;
}

/// Turns one strand's right-hand side into its changes of velocity, by block Cholesky on two bands.
template <class T>
LISSOM_ELEMENT void solve_strand(const VerletView& body, int strand, const T& stiffness,
                                 const VerletState<T>& state) {
  const int first = strand == 0 ? 0 : body.strand_ends[strand - 1];
  const int end = body.strand_ends[strand];
  const Vec3<T> zero{0.0F, 0.0F, 0.0F};
  const Mat3<T> none{.rows = {zero, zero, zero}};
  // What the vertices so far leave to this one and the next.
  Mat3<T> own = none, coupling = none, next = none;
  Vec3<T> own_right = zero, next_right = zero;
  for (int v = first; v < end; ++v) {
    const StrandVertex& vertex = body.strand_vertices[v];
    add_to_diagonal(own, vertex.inertia[0]);
    add_to_diagonal(coupling, vertex.inertia[1]);
    own_right = own_right + state.changes[v];
    LISSOM_UNROLL
    for (int side = 0; side < 2; ++side) {
      const StrandEdge& edge = side == 0 ? vertex.held_before : vertex.after;
      if (edge.other < 0) continue;
      const EdgeResistance<T> resistance = edge_resistance(edge, v, body.step, stiffness, state);
      own = own + resistance.inertia;
      own_right = own_right + resistance.impulse;
      if (edge.other >= body.free_count) continue;
      next = next + resistance.inertia;
      coupling = coupling - resistance.inertia;
      next_right = next_right - resistance.impulse;
    }
    const auto factor = InverseFactor<T>::of(own);
    const Mat3<T> near{.rows = {factor.times(coupling.rows[0]), factor.times(coupling.rows[1]),
                                factor.times(coupling.rows[2])}};
    const float far = vertex.inertia[2];
    const Mat3<T> beyond{.rows = {{far * factor.diagonal.x, far * factor.below.x, far * factor.below.y},
                                  {0.0F, far * factor.diagonal.y, far * factor.below.z},
                                  {0.0F, 0.0F, far * factor.diagonal.z}}};
    const Vec3<T> solved = state.changes[v] = factor.times(own_right);
    Vec3<T>* kept = state.scratch + kStrandScratch * v;
    kept[0] = factor.diagonal;
    kept[1] = factor.below;
    LISSOM_UNROLL
    for (int i = 0; i < 3; ++i) {
      kept[2 + i] = near.rows[i];
      own.rows[i] = next.rows[i] - times(near, near.rows[i]);
      coupling.rows[i] = -times(near, beyond.rows[i]);
      next.rows[i] = -far * factor.transpose_times(beyond.rows[i]);
    }
    own_right = next_right - times(near, solved);
    next_right = -far * factor.transpose_times(solved);
  }
  Vec3<T> after = zero, after_next = zero;
  for (int v = end - 1; v >= first; --v) {
    const Vec3<T>* kept = state.scratch + kStrandScratch * v;
    const InverseFactor<T> factor{.diagonal = kept[0], .below = kept[1]};
    const Vec3<T> left = state.changes[v] -
                         transpose_times(Mat3<T>{.rows = {kept[2], kept[3], kept[4]}}, after) -
                         body.strand_vertices[v].inertia[2] * factor.times(after_next);
    after_next = after;
    after = state.changes[v] = factor.transpose_times(left);
  }
}

}  // namespace lissom
