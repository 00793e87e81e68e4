#pragma once

// The gradient of node_substep(). It too only gathers, which it can because both links of a spring have one
// law. That law's gradient goes to the link from the lower node, and that of `other` to the `own` which it
// copies. The bounds on speed and reach are taken never to act.

#include "host/nodes/substep.h"

namespace lissom {

/// A loss's gradients, and room for their work.
template <class T, int Arms>
struct NodeAdjoint {
  NodeMotion<T> motion;  // by the substep's result, and then by its start
  Vec3<T>* loads;        // these four are added to
  NodeLaw<T>* nodes;
  CellLaw<T, Arms>* cells;
  LinkLaw<T, Arms>* links;

  Vec3<T>*aims, *pushes, *forces;  // for each node
  Vec3<T>* arms;                   // for each of their arms
  Vec3<T>* middles;                // for each link
  const int* mates;                // the link that comes back
};

template <class T>
LISSOM_ELEMENT void add_to(T (&sums)[3], const Vec3<T>& v) {
  sums[0] += v.x;
  sums[1] += v.y;
  sums[2] += v.z;
}

/// Leaves the gradient by the node's move in `motion.moves`.
template <class T, int Arms, class Team>
LISSOM_ELEMENT void pull_back_contact(const Team& team, const NodeGraph<float, Arms>& graph, int node,
                                      const T& progress, const NodeWorld<T>& world,
                                      const NodeAdjoint<T, Arms>& by) {
  const Vec3<T> none{0.0F, 0.0F, 0.0F};
  for (int link = graph.link_starts[node]; link < graph.near_ends[node]; ++link) by.middles[link] = none;
  if (node >= graph.free_count) return;
  const Vec3<T> by_move = by.motion.moves[node] + by.motion.places[node];
  by.motion.moves[node] = by_move;
  by.aims[node] = none;
  const WayOut<T> out = way_out(team, graph, node, progress, world);
  if (!ScalarOps<T>::is_below(out.per_depth, 1e11F)) return;
  by.nodes[node].hardness += dot(by_move, out.way);
  const Vec3<T> by_sum = T(graph.nodes[node].hardness * out.per_depth) * by_move;
  const T by_depths = -dot(by_sum, out.way);
  for_each_touch(team, graph, node, progress, world, [&](const Touch<T>& touch, int link) LISSOM_LAMBDA {
    const T outwards = dot(by_sum, touch.normal);
    const T by_depth =
        ScalarOps<T>::if_positive(touch.depth, 2.0F * touch.depth * outwards + by_depths, 0.0F);
    const Vec3<T> across = by_sum - outwards * touch.normal - dot(by_sum, touch.flat_too) * touch.flat;
    const Vec3<T> by_point = T(touch.depth * touch.depth * touch.bend) * across - by_depth * touch.normal;
    if (link >= 0) {
      by.links[link].margin += by_depth;
      by.middles[link] = by.middles[link] + 0.5F * by_point;
    } else {
      if (link == kOwnTouch) by.nodes[node].margin += by_depth;
      if (link == kLeashTouch) by.nodes[node].leash -= by_depth;
      by.aims[node] = by.aims[node] + by_point;
    }
  });
}

/// Through all that acts on the node alone.
template <class T, int Arms>
LISSOM_ELEMENT void pull_back_stride(const NodeGraph<float, Arms>& graph, int node,
                                     const NodeSubstep<T>& substep, const NodeWorld<T>& world,
                                     const NodeMotion<T>& now, const NodeAdjoint<T, Arms>& by) {
  if (node >= graph.free_count) {
    by.forces[node] = {0.0F, 0.0F, 0.0F};
    return;
  }
  Vec3<T> by_aim = by.aims[node];
  for (int link = graph.link_starts[node]; graph.capsule_count > 0 && link < graph.near_ends[node]; ++link)
    by_aim = by_aim + by.middles[link] + by.middles[by.mates[link]];
  const NodeLaw<float>& law = graph.nodes[node];
  const Vec3<T> by_stride = by.motion.moves[node] + by_aim;
  const Vec3<T> by_push = transpose_times(substep.turn, by_stride), by_elastic = substep.stiffness * by_push;
  by.motion.places[node] = by.motion.places[node] + by_aim + transpose_times(substep.by_position, by_stride) -
                           law.homing * by_elastic;
  by.motion.moves[node] = transpose_times(substep.by_move, by_stride) - law.damping * by_push;
  by.nodes[node].damping -= dot(by_push, now.moves[node]);
  by.nodes[node].homing +=
      dot(by_elastic, world.homes[node] + substep.progress * world.home_changes[node] - now.places[node]);
  add_to(by.nodes[node].lift, by_elastic);
  by.loads[node] = by.loads[node] + by_push;
  by.pushes[node] = by_push;
  by.forces[node] = law.mobility * by_push;
}

template <class T, int Arms, class Team>
LISSOM_ELEMENT void pull_back_springs(const Team& team, const NodeGraph<float, Arms>& graph, int node,
                                      const T& stiffness, const NodeMotion<T>& now, const Vec3<T>* stresses,
                                      const NodeAdjoint<T, Arms>& by) {
  const Vec3<T> place = now.places[node], move = now.moves[node], own = by.forces[node];
  Vec3<T> force{0.0F, 0.0F, 0.0F}, by_place = by.motion.places[node], by_move = by.motion.moves[node];
  for (int link = graph.link_starts[node]; link < graph.link_starts[node + 1]; ++link) {
    const LinkLaw<float, Arms>& law = graph.links[link];
    const SpringState<T> spring = spring_state(law, stiffness, team.across(link, now.places) - place,
                                               team.across(link, now.moves) - move);
    const Vec3<T> by_force = own - team.across(link, by.forces);
    const T by_tension = dot(by_force, spring.tangent), tension = spring.gain * spring.strain;
    const T by_strain = spring.gain * by_tension, by_rate = law.lead * by_strain;
    const Vec3<T> by_tangent = spring.inverse_length * (tension * by_force + by_rate * spring.parting);
    by_place =
        by_place - by_tangent - T(stiffness * by_strain - dot(by_tangent, spring.tangent)) * spring.tangent;
    by_move = by_move - law.viscosity * by_force - by_rate * spring.tangent;
    force = force + tension * spring.tangent + law.viscosity * spring.parting;
    if (link < by.mates[link]) {
      LinkLaw<T, Arms>& by_law = by.links[link];
      by_law.rest -= stiffness * by_strain;
      by_law.pull += by_tension * at_least(spring.strain, 0);
      by_law.push += by_tension * ScalarOps<T>::at_most(spring.strain, 0.0F);
      by_law.lead += by_strain * spring.rate;
      by_law.viscosity += dot(by_force, spring.parting);
    }
    if (link >= graph.near_ends[node]) continue;
    LISSOM_UNROLL
    for (int a = 0; a < Arms; ++a) {
      const Vec3<T>* of_arm = stresses + a * graph.count;
      force = force + law.own[a] * of_arm[node] - law.other[a] * team.across(link, of_arm);
    }
  }
  by.motion.places[node] = by_place;
  by.motion.moves[node] = by_move;
  by.nodes[node].mobility += dot(by.pushes[node], force);
}

/// From the gradient by the forces to that by the node's arms. The Hessian is symmetric, so this is the
/// change of the stresses under a change of the arms.
template <class T, int Arms, class Team>
LISSOM_ELEMENT void pull_back_cell(const Team& team, const NodeGraph<float, Arms>& graph, int node,
                                   const T& stiffness, const Vec3<T>* places,
                                   const NodeAdjoint<T, Arms>& by) {
  const CellShape<T, Arms> cell = cell_shape(team, graph, node, places);
  const CellShape<T, Arms> of_forces = cell_shape(team, graph, node, by.forces);
  const CellLaw<float, Arms>& law = graph.cells[node];
  CellLaw<T, Arms>& by_law = by.cells[node];
  Vec3<T> changes[Arms], turns[Arms];
  T growths[Arms], swelling(0.0F);
  LISSOM_UNROLL
  for (int a = 0; a < Arms; ++a) {
    changes[a] = T(-stiffness) * of_forces.arms[a];
    growths[a] = dot(cell.tangents[a], changes[a]);
    turns[a] = cell.inverse_lengths[a] * (changes[a] - growths[a] * cell.tangents[a]);
    if constexpr (Arms == kMostArms) swelling += dot(changes[a], cell.swellings[a]);
    by_law.arms[a].stiffness += dot(changes[a], cell.arms[a]);
    by_law.arms[a].pull -= growths[a];
    add_to(by_law.arms[a].bias, -changes[a]);
  }
  by_law.pressure -= swelling;
  LISSOM_UNROLL
  for (int a = 0; a < Arms; ++a) {
    Vec3<T> by_arm = law.arms[a].stiffness * changes[a] - law.arms[a].pull * turns[a];
    if constexpr (Arms == kMostArms) {
      const int b = (a + 1) % 3, c = (a + 2) % 3;
      by_arm = by_arm -
               T(law.pressure * cell.inverse_lengths[a]) *
                   (cross(turns[b], cell.tangents[c]) + cross(cell.tangents[b], turns[c]) -
                    cell.volume * turns[a] - swelling * cell.tangents[a] - growths[a] * cell.swellings[a]);
    }
    by.arms[a * graph.count + node] = by_arm;
  }
}

template <class T, int Arms, class Team>
LISSOM_ELEMENT void pull_back_arms(const Team& team, const NodeGraph<float, Arms>& graph, int node,
                                   const Vec3<T>* places, const Vec3<T>* stresses,
                                   const NodeAdjoint<T, Arms>& by) {
  Vec3<T> by_place = by.motion.places[node];
  for (int link = graph.link_starts[node]; link < graph.near_ends[node]; ++link) {
    const Vec3<T> way = team.across(link, places) - places[node];
    const Vec3<T> by_force = by.forces[node] - team.across(link, by.forces);
    LISSOM_UNROLL
    for (int a = 0; a < Arms; ++a) {
      const Vec3<T>* by_arms = by.arms + a * graph.count;
      by_place = by_place + graph.links[link].other[a] * team.across(link, by_arms) -
                 graph.links[link].own[a] * by_arms[node];
      by.links[link].own[a] += dot(by_arms[node], way) + dot(by_force, stresses[a * graph.count + node]);
    }
  }
  by.motion.places[node] = by_place;
}

/// `world` must be as the substep from `now` left it. Pins' gradients mean nothing.
template <class T, int Arms, class Team>
LISSOM_ELEMENT void pull_back_substep(const Team& team, const NodeGraph<float, Arms>& graph,
                                      const NodeSubstep<T>& substep, const NodeWorld<T>& world,
                                      const NodeMotion<T>& now, const NodeAdjoint<T, Arms>& by) {
  team.each(graph.count, [&](int node) LISSOM_LAMBDA {
    pull_back_contact(team, graph, node, substep.progress, world, by);
  });
  team.each(graph.count,
            [&](int node) LISSOM_LAMBDA { pull_back_stride(graph, node, substep, world, now, by); });
  team.each(graph.count, [&](int node) LISSOM_LAMBDA {
    if (node < graph.free_count)
      pull_back_springs(team, graph, node, substep.stiffness, now, world.stresses, by);
    pull_back_cell(team, graph, node, substep.stiffness, now.places, by);
  });
  team.each(graph.count, [&](int node) LISSOM_LAMBDA {
    pull_back_arms(team, graph, node, now.places, world.stresses, by);
  });
}

}  // namespace lissom
