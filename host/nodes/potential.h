#pragma once

// The incremental potential of one substep, of the mesh that is decoded from the nodes. Its team also has
// elastic_gradient(positions, gradient), which fills that in and returns this thread's part of the energy.

#include "host/nodes/rollout.h"

namespace lissom {

template <class T>
struct MeshWork {
  Vec3<T>*positions, *moves, *gradient, *slips, *changes;  // for each vertex
  Vec3<T>*means, *lags;                                    // for each node
  Vec3<T>* matrices;                                       // before the substep, and then after it

  LISSOM_ELEMENT MeshWork(const NodeFrame& frame, const NodeMesh& mesh, Arena<T>& arena) {
    const auto take = [&](int count) { return arena.template take<Vec3<T>>(count); };
    positions = take(mesh.vertex_count);
    moves = take(mesh.vertex_count);
    gradient = take(mesh.vertex_count);
    slips = take(mesh.vertex_count);
    changes = take(mesh.vertex_count);
    means = take(frame.count);
    lags = take(frame.count);
    matrices = take(2 * frame.rig.skinning_size());
  }
};

template <class T>
LISSOM_ELEMENT Vec3<T> entries_times(const MatrixEntry* entries, int first, int end, const Vec3<T>* values) {
  Vec3<T> sum{0.0F, 0.0F, 0.0F};
  for (int i = first; i < end; ++i) sum = sum + entries[i].value * values[entries[i].column];
  return sum;
}

template <int DecodedVertex::* End>
LISSOM_ELEMENT int row_start(const NodeMesh& mesh, int vertex) {
  return vertex == 0 ? 0 : mesh.vertices[vertex - 1].*End;
}

template <class T>
LISSOM_ELEMENT Vec3<T> from_nodes(const NodeMesh& mesh, int vertex, const Vec3<T>* values) {
  return entries_times(mesh.weights, row_start<&DecodedVertex::weights_end>(mesh, vertex),
                       mesh.vertices[vertex].weights_end, values);
}

/// Adds to `gradient`, and returns half of each thread's energy.
template <class T>
LISSOM_ELEMENT T thread_energy(const NodeMesh& mesh, int vertex, const Vec3<T>* positions,
                               Vec3<T>& gradient) {
  T energy(0.0F);
  for (int i = row_start<&DecodedVertex::threads_end>(mesh, vertex); i < mesh.vertices[vertex].threads_end;
       ++i) {
    const Thread& thread = mesh.threads[i];
    const Vec3<T> way = positions[thread.vertex] - positions[vertex];
    const T inverse = inverse_length(way), extension = dot(way, way) * inverse - thread.rest;
    const T resisted = at_least(extension, -thread.buckling), tension = thread.stiffness * resisted;
    gradient = gradient - T(tension * inverse) * way;
    energy += 0.5F * tension * (extension - 0.5F * resisted);
  }
  return energy;
}

/// Of the elements and the threads, at a stiffness of 1. Returns this thread's part of the energy.
template <class T, class Team>
LISSOM_ELEMENT T strain_energy(const Team& team, const NodeMesh& mesh, const MeshWork<T>& work) {
  T energy = team.elastic_gradient(work.positions, work.gradient);
  team.each(mesh.vertex_count,
            [&](int v) { energy += thread_energy(mesh, v, work.positions, work.gradient[v]); });
  return energy;
}

/// The same, once the vertices have slipped from where they were decoded, against a spring. A few nodes
/// cannot bend a mesh without straining it in stiff directions, which would lock it. No direction is then
/// stiffer than that spring, and the slow ones are as they were.
template <class T, class Team>
LISSOM_ELEMENT T relaxed_strain_energy(const Team& team, const NodeMesh& mesh, const LessonSettings& settings,
                                       const MeshWork<T>& work) {
  constexpr float kMomentum = 0.6F, kPace = 2;  // of a heavy ball
  const float bound = 1 / (settings.longest_slip * settings.longest_slip);
  T slipping(0.0F);
  for (int round = 0;; ++round) {
    const T energy = strain_energy(team, mesh, work);
    if (round == settings.relaxations) return energy + slipping;
    slipping = 0.0F;
    team.each(mesh.vertex_count, [&](int v) {
      const DecodedVertex& vertex = mesh.vertices[v];
      if (vertex.mass == 0) return;
      const float spring = settings.slip_gain * vertex.mass;
      const Vec3<T> none{0.0F, 0.0F, 0.0F}, slip = round == 0 ? none : work.slips[v];
      const Vec3<T> wanted = kMomentum * (round == 0 ? none : work.changes[v]) -
                             (kPace / (vertex.firmness + spring)) * (work.gradient[v] + spring * slip);
      // The firmness is that at rest. A crushed element is far firmer, and its vertices would overshoot
      // without end.
      const Vec3<T> change = ScalarOps<T>::inverse_root(1.0F + dot(wanted, wanted) * bound) * wanted;
      work.changes[v] = change;
      work.slips[v] = slip + change;
      work.positions[v] = work.positions[v] + change;
      slipping += 0.5F * spring * dot(work.slips[v], work.slips[v]);
    });
  }
}

/// Of the substep with that index, after the slot. Returns the loss, and leaves its gradient in the rollout.
///
/// Strain is taken at Newmark's mean of the last, this and the next shape. At the next alone, as in implicit
/// Euler, the potential would teach that method's damping. The gradient is exact without relaxations, and
/// where the mesh's smoothing is the identity.
template <class T, int Arms, class Team>
LISSOM_ELEMENT T substep_potential(const Team& team, const NodeRollout<T, Arms>& rollout,
                                   const NodeReels& reels, const LessonSettings& settings,
                                   const NodeMesh& mesh, const MeshWork<T>& work, int index) {
  constexpr float kNextShare = 0.25F;
  const NodeFrame& frame = rollout.frame;
  const int values = frame.rig.skinning_size();
  rollout.load_state(team, reels);
  rollout.load_step(team, reels, 0);
  const T gate = rollout.find_loads(team, reels, 0, 0);
  for (int i = 0; i <= index; ++i) rollout.take_substep(team, i, 0, i == index ? 1 : 0);
  const NodeMotion<T> now = rollout.motion(0), next = rollout.motion(1);
  const T stiffness = rollout.substep->stiffness;
  const auto is_skinned = [&](int v) { return mesh.vertices[v].mass == 0 && mesh.rig.vertex_count > 0; };
  team.each(values, [&](int i) {
    work.matrices[i] = rollout.skinning_after(index - 1, i);
    work.matrices[values + i] = rollout.skinning_after(index, i);
  });
  team.each(frame.count, [&](int node) {
    work.lags[node] = next.moves[node] - coasting_move(*rollout.substep, now.places[node], now.moves[node]);
    work.means[node] =
        now.places[node] + (node < frame.free_count ? kNextShare : 0) * (next.moves[node] - now.moves[node]);
  });
  team.each(mesh.vertex_count, [&](int v) {
    work.positions[v] =
        broadcast<T>(mesh.vertices[v].offset) +
        (is_skinned(v) ? skin_offset(mesh.rig, v, work.matrices) : from_nodes(mesh, v, work.means));
    work.moves[v] = is_skinned(v)
                        ? rollout.progress_after(0) * skin_offset(mesh.rig, v, rollout.skinning + values)
                        : from_nodes(mesh, v, next.moves);
  });
  T energy = stiffness / kNextShare * relaxed_strain_energy(team, mesh, settings, work);
  team.each(mesh.vertex_count, [&](int v) {
    const DecodedVertex& vertex = mesh.vertices[v];
    const Vec3<T> drag = entries_times(mesh.damping, row_start<&DecodedVertex::damping_end>(mesh, v),
                                       vertex.damping_end, work.moves);
    const Vec3<T> lag = from_nodes(mesh, v, work.lags);
    Vec3<T> gradient = stiffness * work.gradient[v] + drag + vertex.mass * lag;
    energy += 0.5F * (dot(drag, work.moves[v]) + vertex.mass * dot(lag, lag));
    if (vertex.mass > 0 && mesh.contact > 0) {
      const Vec3<T> position = broadcast<T>(vertex.offset) + from_nodes(mesh, v, next.places);
      energy += contact_energy(mesh.colliders, mesh.contact * vertex.mass, position, gradient);
      if (mesh.rig.vertex_count > 0)
        energy +=
            rig_energy(mesh.rig, v, work.matrices + values, mesh.contact * vertex.mass, position, gradient);
    }
    work.gradient[v] = gradient;
  });
  team.each(frame.free_count, [&](int node) {
    work.means[node] =
        entries_times(mesh.columns, mesh.column_starts[node], mesh.column_starts[node + 1], work.gradient);
  });
  team.each(frame.free_count, [&](int node) {
    rollout.by.motion.moves[node] = entries_times(mesh.smoothing, mesh.smoothing_starts[node],
                                                  mesh.smoothing_starts[node + 1], work.means);
  });
  rollout.pull_back(team, index, 0);
  if (frame.network.latent > 0) rollout.network.pull_back(team, gate, rollout.by);
  return team.sum(energy);
}

/// Neighbouring samples take the same substep, so that they can share SIMD lanes.
inline constexpr int kSamplesOfASubstep = 16;

/// A lesson's memory, and its work on one sample.
template <class T, int Arms>
struct LessonRun {
  NodeRollout<T, Arms> rollout;
  Vec3<T>* wanted;
  MeshWork<T> work;

  LISSOM_ELEMENT LessonRun(const NodeFrame& frame, const NodeMesh& mesh, const LessonSettings& settings,
                           const float* laws, Arena<T>& near, Arena<T>& far)
      : rollout(frame, laws, settings.kind == Lesson::kFollow ? settings.frames * frame.substeps : 1, near,
                far),
        wanted(far.template take<Vec3<T>>((settings.frames + 1) * frame.free_count)),
        work(frame, mesh, far) {}

  template <Lesson Kind, class Team>
  LISSOM_ELEMENT T run(const Team& team, const NodeMesh& mesh, const NodeReels& reels,
                       const LessonSettings& settings, int sample) const {
    rollout.begin(team);
    if constexpr (Kind == Lesson::kFollow) {
      return follow_take(team, rollout, reels, settings, wanted);
    } else if constexpr (Kind == Lesson::kPotential) {
      return substep_potential(team, rollout, reels, settings, mesh, work,
                               sample / kSamplesOfASubstep % rollout.frame.substeps);
    } else {
      play_reel(team, rollout, reels, settings);
      return 0.0F;
    }
  }
};

}  // namespace lissom
