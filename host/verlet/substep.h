#pragma once

#include "host/verlet/strand_solve.h"

namespace lissom {

/// Row `vertex` of one of a VerletView's matrices, times `values`.
template <int FreeVertex::* End, class T>
LISSOM_ELEMENT Vec3<T> row_times(const VerletView& body, const MatrixEntry* matrix, int vertex,
                                 const Vec3<T>* values) {
  const MatrixEntry* entry = matrix + (vertex == 0 ? 0 : body.vertices[vertex - 1].*End);
  const MatrixEntry* end = matrix + body.vertices[vertex].*End;
  Vec3<T> even{0.0F, 0.0F, 0.0F}, odd = even;  // two sums hide the multiply-add latency
  for (; end - entry >= 2; entry += 2) {
    even = even + entry[0].value * values[entry[0].column];
    odd = odd + entry[1].value * values[entry[1].column];
  }
  if (entry != end) even = even + entry->value * values[entry->column];
  return even + odd;
}

/// What all but damping does to one free vertex, whose elastic gradient is in `changes`.
template <class T>
LISSOM_ELEMENT Vec3<T> impulse_on(const VerletView& body, int vertex, const VerletFrame<T>& frame,
                                  const VerletState<T>& state) {
  const float mass = body.vertices[vertex].mass;
  const Vec3<T> x = state.positions[vertex];
  Vec3<T> gradient = frame.stiffness * state.changes[vertex];
  contact_energy(body.colliders, mass * body.step, x + broadcast<T>(body.center), gradient);
  Vec3<T> settled = broadcast<T>(body.vertices[vertex].settled);
  if (body.rig.vertex_count > 0) {
    if (ScalarOps<T>::is_below(-frame.recall, 0))
      settled = settled + skin_offset(body.rig, vertex, state.matrices);
    rig_energy(body.rig, vertex, state.matrices, mass * body.step, x + broadcast<T>(body.center), gradient);
  }
  const Vec3<T> pull = times(frame.by_velocity, state.velocities[vertex]) + times(frame.by_position, x) +
                       frame.shift + frame.recall * settled;
  return mass * pull - times(frame.turn, gradient);
}

/// Moves the skeleton on to this substep, and the attached vertices with it.
template <class T, class Team>
LISSOM_ELEMENT void follow_skeleton(const Team& team, const VerletView& body, const VerletFrame<T>& frame,
                                    const VerletState<T>& state) {
  const Vec3<T>* change = state.skinning + body.rig.skinning_size();
  team.each(body.rig.skinning_size(),
            [&](int i) { state.matrices[i] = state.skinning[i] + frame.progress * change[i]; });
  team.each(body.vertex_count - body.free_count, [&](int i) {
    const int v = body.free_count + i;
    state.positions[v] =
        broadcast<T>(body.rig.vertices[v].rest - body.center) + skin_offset(body.rig, v, state.matrices);
    state.velocities[v] = frame.haste * skin_offset(body.rig, v, change);
  });
}

/// One substep. The `team` is one thread or a block of them, and each of its calls ends before the next
/// begins:
/// - each(count, work) takes items in any order.
/// - find_gradient(state) puts each free vertex's elastic gradient in `changes`.
/// - solve(view, state, right, move) replaces that by the inertia's inverse times right(vertex), and calls
///   move(vertex) once no right side is left to find.
template <class T, class Team>
LISSOM_ELEMENT void verlet_substep(const Team& team, const VerletView& body, const VerletFrame<T>& frame,
                                   const VerletState<T>& state) {
  if (body.rig.vertex_count > 0) follow_skeleton(team, body, frame, state);
  team.find_gradient(state);
  const T step = body.step * frame.pace;
  const auto move = [&](int v) {
    state.velocities[v] = state.velocities[v] + state.changes[v];
    state.positions[v] = state.positions[v] + step * state.velocities[v];
  };
  const auto impulse = [&](int v) { return impulse_on(body, v, frame, state); };
  if (body.strand_count > 0) {
    team.each(body.strand_count, [&](int strand) {
      const int first = strand == 0 ? 0 : body.strand_ends[strand - 1];
      solve_strand(body.strand_edges + first, body.strand_edges + body.strand_ends[strand], body.step, frame,
                   state, state.scratch + (Team::kAlone ? 0 : kStrandScratch * first), impulse, move);
    });
    return;
  }
  const auto damped = [&](int v) {
    return impulse(v) -
           frame.pace * row_times<&FreeVertex::damping_end>(body, body.damping, v, state.velocities);
  };
  team.solve(body, state, damped, move);
}

/// Of a free vertex's last change of velocity.
LISSOM_ELEMENT bool blew_up(const VerletView& body, const Vec3<float>& change) {
  return !(dot(change, change) < body.wildest_change * body.wildest_change);
}

/// One thread, which takes everything in order.
struct SoloTeam {
  static constexpr bool kAlone = true;  // so its items can share their scratch, which then stays in the cache
  const VerletBody& body;

  template <class Work>
  void each(int count, const Work& work) const {
    for (int i = 0; i < count; ++i) work(i);
  }
  template <class T>
  void find_gradient(const VerletState<T>& state) const {
    std::fill_n(state.changes, body.body_vertices.size(), Vec3<T>{0.0F, 0.0F, 0.0F});
    for_each_element(body.elements,
                     [&](const auto& element) { accumulate(element, state.positions, state.changes); });
  }
  template <class T, class Right, class Move>
  void solve(const VerletView& view, const VerletState<T>& state, const Right& right,
             const Move& move) const {
    for (int v = 0; v < view.free_count; ++v)
      state.changes[v] = right(v) - row_times<&FreeVertex::lower_end>(view, view.lower, v, state.changes);
    for (int v = view.free_count - 1; v >= 0; --v) {
      state.changes[v] = view.vertices[v].pivot * state.changes[v] -
                         row_times<&FreeVertex::upper_end>(view, view.upper, v, state.changes);
      move(v);
    }
  }
};

}  // namespace lissom
