#pragma once

// A strand's edges resist stretching implicitly, and carry its viscosity and added inertia. The unknowns are
// the impulses that they give their near ends, so each is coupled to the next by one number alone.

#include "host/verlet/verlet_body.h"

namespace lissom {

/// An edge's tension is a weighted mean over three substeps: the next has the sum of these, and the last
/// their difference. A quarter makes any stiffness stable, and the lead damps an edge's own ringing.
inline constexpr float kNeighbourWeight = 0.3F;
inline constexpr float kLead = 0.05F;

template <class T>
struct Symmetric3 {
  Vec3<T> diagonal;
  Vec3<T> across;  // entries (1, 2), (2, 0) and (0, 1)

  LISSOM_ELEMENT Vec3<T> times(const Vec3<T>& v) const {
    return {diagonal.x * v.x + across.z * v.y + across.y * v.z,
            across.z * v.x + diagonal.y * v.y + across.x * v.z,
            across.y * v.x + across.x * v.y + diagonal.z * v.z};
  }
  /// Cofactors keep their digits as long as only one eigenvalue is small.
  LISSOM_ELEMENT Symmetric3 inverse() const {
    const Vec3<T>&d = diagonal, &a = across;
    const Vec3<T> own{d.y * d.z - a.x * a.x, d.z * d.x - a.y * a.y, d.x * d.y - a.z * a.z};
    const Vec3<T> mixed{a.y * a.z - a.x * d.x, a.z * a.x - a.y * d.y, a.x * a.y - a.z * d.z};
    const T scale = 1.0F / (d.x * own.x + a.z * mixed.z + a.y * mixed.y);
    return {.diagonal = scale * own, .across = scale * mixed};
  }
};

/// matrix * impulse = right + the change of the far end's velocity less the near end's, without that impulse.
template <class T>
struct EdgeEquation {
  Symmetric3<T> matrix;
  Vec3<T> right;
};

template <class T>
LISSOM_ELEMENT EdgeEquation<T> edge_equation(const StrandEdge& edge, float step, const VerletFrame<T>& frame,
                                             const VerletState<T>& state) {
  const Vec3<T> span = state.positions[edge.far.vertex] - state.positions[edge.near.vertex];
  const Vec3<T> parting = state.velocities[edge.far.vertex] - state.velocities[edge.near.vertex];
  constexpr float kNextWeight = kNeighbourWeight + kLead;
  const T rigidity =
      (kNextWeight * edge.stiffness * edge.compliance) * (frame.pace * frame.pace * frame.stiffness);
  const T axial = rigidity / ((rigidity + 1.0F) * (dot(span, span) + 1e-20F));
  const Vec3<T> scaled = T(-edge.compliance * axial) * span;
  const float alike = edge.compliance + edge.near.mobility + edge.far.mobility;
  // The square of `parting` keeps turning from being taken for stretching.
  const T viscosity = edge.viscosity * frame.pace;
  const T stretching = (kNeighbourWeight / kNextWeight * step) * frame.pace * dot(parting, parting) +
                       (2 * kLead / kNextWeight - viscosity) * dot(span, parting);
  return {.matrix = {.diagonal = {alike + scaled.x * span.x, alike + scaled.y * span.y,
                                  alike + scaled.z * span.z},
                     .across = {scaled.y * span.z, scaled.z * span.x, scaled.x * span.y}},
          .right = viscosity * parting + T(axial * stretching) * span};
}

/// Finds the changes of velocity along edges [first, end). `impulse(vertex)` is all else that acts on a free
/// vertex, and `move(vertex)` is called once its change is known.
template <class T, class Impulse, class Move>
LISSOM_ELEMENT void solve_strand(const StrandEdge* first, const StrandEdge* end, float step,
                                 const VerletFrame<T>& frame, const VerletState<T>& state, Vec3<T>* kept,
                                 const Impulse& impulse, const Move& move) {
  const Vec3<T> zero{0.0F, 0.0F, 0.0F};
  const auto unresisted = [&](const StrandEnd& at) {
    if (at.mobility == 0) return zero;
    return state.changes[at.vertex] =
               at.mobility * impulse(at.vertex) - T(at.drag * frame.pace) * state.velocities[at.vertex];
  };
  Symmetric3<T> inverse{.diagonal = zero, .across = zero};
  Vec3<T> near_change = unresisted(first->near);
  for (const StrandEdge* edge = first; edge != end; ++edge, kept += kStrandScratch) {
    const Vec3<T> far_change = unresisted(edge->far);
    const auto [matrix, right] = edge_equation(*edge, step, frame, state);
    const float shared = edge->near.mobility * edge->near.mobility;
    inverse = Symmetric3<T>{.diagonal = matrix.diagonal - shared * inverse.diagonal,
                            .across = matrix.across - shared * inverse.across}
                  .inverse();
    kept[0] = inverse.diagonal;
    kept[1] = inverse.across;
    kept[2] = inverse.times(right + far_change - near_change);
    near_change = far_change - edge->far.mobility * kept[2];
  }
  const auto finish = [&](const StrandEnd& at, const Vec3<T>& net) {
    if (at.mobility == 0) return;
    state.changes[at.vertex] = state.changes[at.vertex] + at.mobility * net;
    move(at.vertex);
  };
  Vec3<T> after = zero;
  for (const StrandEdge* edge = end; edge-- != first;) {
    kept -= kStrandScratch;
    const Vec3<T> own =
        kept[2] + edge->far.mobility * Symmetric3<T>{.diagonal = kept[0], .across = kept[1]}.times(after);
    finish(edge->far, after - own);
    after = own;
  }
  finish(first->near, after);
}

}  // namespace lissom
