#pragma once

// One sample of a lesson, or one in each SIMD lane. Beside what node_substep() needs, its team has:
// - read(values, stride) and write(values, stride, value), at each sample's slot times that stride.
// - sum(value), over the team's threads.

#include "host/nodes/force_network.h"

namespace lissom {

template <class T, int Arms>
struct NodeRollout {
  const NodeFrame& frame;
  NodeGraph<float, Arms> graph;
  NodeDrive<T>* drive;
  NodeSubstep<T>* substep;
  Vec3<T>* skinning;  // as the step begins, and then the change over it
  NodeCapsule<T>* capsules;
  NodePlane<T>* planes;
  NodeWorld<T> world;
  NodeAdjoint<T, Arms> by;
  T* by_laws;
  ForceNetwork<T> network;
  Vec3<T>* tape;  // for each recorded substep: the places, the moves and the strides

  /// `near` is for what every substep reads.
  LISSOM_ELEMENT NodeRollout(const NodeFrame& nodes, const float* laws, int recorded, Arena<T>& near,
                             Arena<T>& far)
      : frame(nodes),
        by_laws(far.template take<T>(frame.law_count())),
        network(frame, laws + frame.weights_at(), by_laws + frame.weights_at(), near) {
    const int count = frame.count;
    graph = {frame.free_count,
             count,
             frame.rig.capsule_count,
             frame.plane_count,
             frame.slack,
             frame.fastest,
             frame.reach,
             reinterpret_cast<const NodeLaw<float>*>(laws),
             reinterpret_cast<const CellLaw<float, Arms>*>(laws + frame.cell_laws_at()),
             reinterpret_cast<const LinkLaw<float, Arms>*>(laws + frame.link_laws_at()),
             frame.link_starts,
             frame.near_ends};
    const auto vectors = [&](int number) { return near.template take<Vec3<T>>(number); };
    drive = near.template take<NodeDrive<T>>(1);
    substep = near.template take<NodeSubstep<T>>(1);
    skinning = vectors(2 * frame.rig.skinning_size());
    capsules = near.template take<NodeCapsule<T>>(graph.capsule_count);
    planes = near.template take<NodePlane<T>>(graph.plane_count);
    world = {vectors(count), vectors(count),        vectors(count), capsules,
             planes,         vectors(Arms * count), nullptr,        vectors(count)};
    tape = far.template take<Vec3<T>>(size_t{3} * count * (recorded + 1));
    by = {{vectors(count), vectors(count)},
          vectors(count),
          reinterpret_cast<NodeLaw<T>*>(by_laws),
          reinterpret_cast<CellLaw<T, Arms>*>(by_laws + frame.cell_laws_at()),
          reinterpret_cast<LinkLaw<T, Arms>*>(by_laws + frame.link_laws_at()),
          vectors(count),
          vectors(count),
          vectors(count),
          vectors(Arms * count),
          vectors(frame.link_count),
          frame.mates};
  }

  LISSOM_ELEMENT NodeMotion<T> motion(int at) const {
    Vec3<T>* places = tape + size_t{3} * frame.count * at;
    return {places, places + frame.count};
  }
  LISSOM_ELEMENT NodeWorld<T> world_at(int at) const {
    NodeWorld<T> then = world;
    then.strides = motion(at).moves + frame.count;
    return then;
  }

  template <class Team>
  LISSOM_ELEMENT void begin(const Team& team) const {
    team.each(frame.count, [&](int node) {
      world.loads[node] = by.loads[node] = by.motion.places[node] =
          by.motion.moves[node] = {0.0F, 0.0F, 0.0F};
    });
    team.each(frame.plane_count,
              [&](int i) { planes[i] = {broadcast<T>(frame.planes[i].normal), frame.planes[i].offset}; });
    team.each(frame.law_count(), [&](int i) { by_laws[i] = 0.0F; });
  }

  template <class Team>
  LISSOM_ELEMENT void load_state(const Team& team, const NodeReels& reels) const {
    team.each(6 * frame.count,
              [&](int i) { reinterpret_cast<T*>(tape)[i] = team.read(reels.states + i, 6 * frame.count); });
  }

  /// For the step from that row after the slot's.
  template <class Team>
  LISSOM_ELEMENT void load_step(const Team& team, const NodeReels& reels, int row) const {
    const int values = 3 * frame.rig.skinning_size(), width = kNodeDriveValues + values;
    const float* from = reels.drives + static_cast<size_t>(row) * width;
    team.each(width, [&](int i) {
      const T next = team.read(from + width + i, width * reels.spacing);
      if (i < kNodeDriveValues) {
        reinterpret_cast<T*>(drive)[i] = next;
        return;
      }
      T* own = reinterpret_cast<T*>(skinning) + (i - kNodeDriveValues);
      own[0] = team.read(from + i, width * reels.spacing);
      own[values] = next - own[0];
    });
    team.each(frame.count, [&](int node) {
      world.homes[node] =
          broadcast<T>(frame.rig.vertices[node].rest) + skin_offset(frame.rig, node, skinning);
      world.home_changes[node] = skin_offset(frame.rig, node, skinning + frame.rig.skinning_size());
    });
  }

  /// For the step from that row after the slot's, which begins at that place on the tape. Returns the gate.
  template <class Team>
  LISSOM_ELEMENT T find_loads(const Team& team, const NodeReels& reels, int row, int at) const {
    if (frame.network.latent == 0) return 0.0F;
    const int width = frame.network.features;
    return network.find_loads(team, motion(at), reels.features + static_cast<size_t>(row) * width,
                              width * reels.spacing, world.loads);
  }

  LISSOM_ELEMENT float progress_after(int index) const {
    return static_cast<float>(index + 1) / static_cast<float>(frame.substeps);
  }
  LISSOM_ELEMENT Vec3<T> skinning_after(int index, int value) const {
    return skinning[value] + progress_after(index) * skinning[frame.rig.skinning_size() + value];
  }

  /// For that one of the loaded step.
  template <class Team>
  LISSOM_ELEMENT void load_substep(const Team& team, int index) const {
    team.each(graph.capsule_count + 1, [&](int i) {
      if (i < graph.capsule_count) {
        const int at = kValuesOfAJoint * frame.rig.joint_count + kValuesOfACapsule * i;
        capsules[i] =
            node_capsule(skinning_after(index, at), skinning_after(index, at + 1), T(frame.rig.radii[i]));
        return;
      }
      const int later = index > 0 ? 1 : 0;
      Vec3<T> shift = drive->pull;
      for (int turns = 0; turns < index; ++turns) shift = times(drive->turn, shift);
      *substep = {drive->by_position[later],
                  drive->by_move[later],
                  drive->turn,
                  index > 0 ? shift : shift + drive->jolt,
                  drive->stiffness,
                  progress_after(index)};
    });
  }

  /// From one place on the tape to another, which may be the same.
  template <class Team>
  LISSOM_ELEMENT void take_substep(const Team& team, int index, int from, int to) const {
    load_substep(team, index);
    node_substep(team, graph, *substep, world_at(from), motion(from), motion(to));
  }

  template <class Team>
  LISSOM_ELEMENT void pull_back(const Team& team, int index, int from) const {
    load_substep(team, index);
    const NodeWorld<T> then = world_at(from);
    const NodeMotion<T> now = motion(from);
    team.each(frame.count, [&](int node) LISSOM_LAMBDA {
      find_stresses(team, graph, node, substep->stiffness, now.places, then.stresses);
      then.aims[node] = now.places[node] + then.strides[node];
    });
    pull_back_substep(team, graph, *substep, then, now, by);
  }

  /// A free node's, at that row after the slot's.
  template <class Team>
  LISSOM_ELEMENT Vec3<T> target(const Team& team, const NodeReels& reels, int row, int node) const {
    const int width = 3 * frame.free_count, stride = width * reels.spacing;
    const float* values = reels.targets + static_cast<size_t>(row) * width + 3 * node;
    return {team.read(values, stride), team.read(values + 1, stride), team.read(values + 2, stride)};
  }
};

/// From rest on the take, or else on the homes.
template <class T, int Arms, class Team>
LISSOM_ELEMENT void play_reel(const Team& team, const NodeRollout<T, Arms>& rollout, const NodeReels& reels,
                              const LessonSettings& settings) {
  const NodeFrame& frame = rollout.frame;
  const NodeMotion<T> motion = rollout.motion(0);
  const int width = 6 * frame.count;
  for (int row = 0; row < reels.length; ++row) {
    if (row + 1 < reels.length) rollout.load_step(team, reels, row);
    team.each(frame.count, [&](int node) {
      const bool has_target = reels.targets != nullptr && node < frame.free_count;
      if (row == 0) {
        motion.places[node] = has_target ? rollout.target(team, reels, 0, node) : rollout.world.homes[node];
        motion.moves[node] = {0.0F, 0.0F, 0.0F};
      } else if (has_target && settings.nudge > 0) {
        const Vec3<T> way = settings.nudge * (rollout.target(team, reels, row, node) - motion.places[node]);
        motion.places[node] = motion.places[node] + way;
        motion.moves[node] = motion.moves[node] + (settings.nudge / static_cast<float>(frame.substeps)) * way;
      }
    });
    if (row % reels.spacing == 0) {
      float* state = reels.states + static_cast<size_t>(row / reels.spacing) * width;
      team.each(width, [&](int i) { team.write(state + i, width, reinterpret_cast<T*>(rollout.tape)[i]); });
    }
    rollout.find_loads(team, reels, row, 0);
    for (int i = 0; row + 1 < reels.length && i < frame.substeps; ++i) rollout.take_substep(team, i, 0, 0);
  }
}

/// Returns the loss, and leaves its gradient in the rollout. `wanted` has room for the free nodes of each
/// frame, the first included.
template <class T, int Arms, class Team>
LISSOM_ELEMENT T follow_take(const Team& team, const NodeRollout<T, Arms>& rollout, const NodeReels& reels,
                             const LessonSettings& settings, Vec3<T>* wanted) {
  const NodeFrame& frame = rollout.frame;
  const int substeps = frame.substeps, frames = settings.frames, free_count = frame.free_count;
  rollout.load_state(team, reels);
  for (int at = 0; at < frames * substeps; ++at) {
    if (at % substeps == 0) {
      rollout.load_step(team, reels, at / substeps);
      rollout.find_loads(team, reels, at / substeps, at);
    }
    rollout.take_substep(team, at % substeps, at, at + 1);
  }
  const auto played = [&](int row, int node) { return rollout.motion(row * substeps).places[node]; };
  T errors(0.0F), moves(0.0F), wanted_moves(0.0F);
  const float move_weight = settings.move_weight * settings.move_weight;
  team.each(free_count, [&](int node) {
    const float share = frame.shares[node] / static_cast<float>(frames);
    wanted[node] = rollout.target(team, reels, 0, node);
    for (int row = 1; row <= frames; ++row) {
      const Vec3<T> target = wanted[row * free_count + node] = rollout.target(team, reels, row, node);
      const Vec3<T> error = played(row, node) - target, move = played(row, node) - played(row - 1, node);
      const Vec3<T> wanted_move = target - wanted[(row - 1) * free_count + node];
      errors += share * (dot(error, error) + move_weight * dot(move - wanted_move, move - wanted_move));
      moves += share * dot(move, move);
      wanted_moves += share * dot(wanted_move, wanted_move);
    }
  });
  const auto root = [](const T& value) { return value * ScalarOps<T>::inverse_root(value); };
  const T speed = root(team.sum(moves) + 1e-12F);
  const T speed_error = settings.speed_weight * (speed - root(team.sum(wanted_moves) + 1e-12F));
  const T loss = root(team.sum(errors) + speed_error * speed_error + settings.floor * settings.floor);
  const T by_speed = settings.speed_weight * speed_error / speed;

  for (int at = frames * substeps - 1; at >= 0; --at) {
    if (const int row = at / substeps + 1; at + 1 == row * substeps) {
      rollout.load_step(team, reels, row - 1);
      team.each(free_count, [&](int node) {
        const auto by_move = [&](int to) {
          const Vec3<T> move = played(to, node) - played(to - 1, node);
          return move_weight *
                     (move - wanted[to * free_count + node] + wanted[(to - 1) * free_count + node]) +
                 by_speed * move;
        };
        Vec3<T> by_place = played(row, node) - wanted[row * free_count + node] + by_move(row);
        if (row < frames) by_place = by_place - by_move(row + 1);
        Vec3<T>& sum = rollout.by.motion.places[node];
        sum = sum + T(frame.shares[node] / static_cast<float>(frames) / loss) * by_place;
      });
    }
    rollout.pull_back(team, at % substeps, at);
    if (at % substeps == 0 && frame.network.latent > 0)
      rollout.network.pull_back(team, rollout.find_loads(team, reels, at / substeps, at), rollout.by);
  }
  return loss;
}

}  // namespace lissom
