// The node model's substep, in the driver's frame. The runtime, the CPU's training and CUDA all include this
// text, each in a namespace of its own. They supply laws.h, Vec3, Mat3, LISSOM_ELEMENT, LISSOM_UNROLL and
// ScalarOps first.
//
// T is a float, or a vector that holds either several samples or several nodes. A node only ever writes its
// own values, so any team can share them out:
// - each(count, work) calls work(i) for each, in any order, and ends before the next call begins.
// - across(link, values) is the value of the node that the link leads to.

/// Free nodes come first, and then pins, which follow their homes.
template <class Real, int Arms>
struct NodeGraph {
  int free_count, count, capsule_count, plane_count;
  float slack;    // of the arms
  float fastest;  // m a substep, along each axis
  float reach;    // m from the driver, likewise
  const NodeLaw<Real>* nodes;
  const CellLaw<Real, Arms>* cells;
  const LinkLaw<Real, Arms>* links;
  /// Where each node's links begin, and then their end. Those before its `near_ends` have arms and probes.
  const int* link_starts;
  const int* near_ends;
};

/// Alone, the driver and the controls would next move a node by by_position x + by_move move + shift.
template <class T>
struct NodeSubstep {
  Mat3<T> by_position, by_move;
  Mat3<T> turn;  // from this substep's frame to the next
  Vec3<T> shift;
  T stiffness;
  T progress;  // of the homes through their change, as the substep ends
};

/// With a radius of 0 or less it is a bound: see kCapsuleValues.
template <class T>
struct NodeCapsule {
  Vec3<T> start, axis;
  Vec3<T> along;  // the axis over its squared length
  T radius;
};

/// Solid where normal . x < offset.
template <class T>
struct NodePlane {
  Vec3<T> normal;
  T offset;
};

template <class T>
struct NodeMotion {
  Vec3<T>* places;
  Vec3<T>* moves;  // in the last substep
};

/// What the nodes meet in a substep, and room for its work. Each array of vectors has one for every node. The
/// colliders are of floats if all lanes meet the same ones.
template <class T, class Place = T>
struct NodeWorld {
  Vec3<T>*homes, *home_changes;
  Vec3<T>* loads;  // the network's
  const NodeCapsule<Place>* capsules;
  const NodePlane<Place>* planes;
  Vec3<T>* stresses;  // arm by arm
  Vec3<T>* strides;   // the next moves, before contact
  Vec3<T>* aims;      // and where they lead
};

template <class T, class Real>
LISSOM_ELEMENT Vec3<T> vector_of(const Real (&values)[3]) {
  return {T(values[0]), T(values[1]), T(values[2])};
}

template <class T>
LISSOM_ELEMENT T at_least(const T& value, float floor) {
  return ScalarOps<T>::at_least(value, T(floor));
}

template <class T>
LISSOM_ELEMENT T within(const T& value, float low, float high) {
  return ScalarOps<T>::at_most(at_least(value, low), T(high));
}

template <class T>
LISSOM_ELEMENT Vec3<T> within(const Vec3<T>& v, float bound) {
  return {within(v.x, -bound, bound), within(v.y, -bound, bound), within(v.z, -bound, bound)};
}

template <class T>
LISSOM_ELEMENT T inverse_length(const Vec3<T>& v, float slack = 1e-7F) {
  return ScalarOps<T>::inverse_root(dot(v, v) + T(slack * slack));
}

template <class T>
LISSOM_ELEMENT NodeCapsule<T> node_capsule(const Vec3<T>& start, const Vec3<T>& axis, const T& radius) {
  return {start, axis, (T(1.0F) / (dot(axis, axis) + T(1e-12F))) * axis, radius};
}

template <class T, int Arms>
struct CellShape {
  Vec3<T> arms[Arms];
  T inverse_lengths[Arms];
  Vec3<T> tangents[Arms];
  Vec3<T> swellings[Arms];  // the gradient of `volume` by each arm
  T volume;
};

template <class T, class Real, int Arms, class Team>
LISSOM_ELEMENT CellShape<T, Arms> cell_shape(const Team& team, const NodeGraph<Real, Arms>& graph, int node,
                                             const Vec3<T>* places) {
  CellShape<T, Arms> cell;
  LISSOM_UNROLL
  for (int a = 0; a < Arms; ++a) cell.arms[a] = {T(0.0F), T(0.0F), T(0.0F)};
  for (int link = graph.link_starts[node]; link < graph.near_ends[node]; ++link) {
    const Vec3<T> way = team.across(link, places) - places[node];
    LISSOM_UNROLL
    for (int a = 0; a < Arms; ++a) cell.arms[a] = cell.arms[a] + T(graph.links[link].own[a]) * way;
  }
  LISSOM_UNROLL
  for (int a = 0; a < Arms; ++a) {
    cell.inverse_lengths[a] = inverse_length(cell.arms[a], graph.slack);
    cell.tangents[a] = cell.inverse_lengths[a] * cell.arms[a];
  }
  if constexpr (Arms == kMostArms) {
    const Vec3<T>* t = cell.tangents;
    cell.volume = dot(t[0], cross(t[1], t[2]));
    LISSOM_UNROLL
    for (int a = 0; a < Arms; ++a)
      cell.swellings[a] =
          cell.inverse_lengths[a] * (cross(t[(a + 1) % 3], t[(a + 2) % 3]) - cell.volume * t[a]);
  }
  return cell;
}

template <class T, class Real, int Arms, class Team>
LISSOM_ELEMENT void find_stresses(const Team& team, const NodeGraph<Real, Arms>& graph, int node,
                                  const T& stiffness, const Vec3<T>* places, Vec3<T>* stresses) {
  const CellShape<T, Arms> cell = cell_shape(team, graph, node, places);
  const CellLaw<Real, Arms>& law = graph.cells[node];
  LISSOM_UNROLL
  for (int a = 0; a < Arms; ++a) {
    Vec3<T> stress = T(law.arms[a].stiffness) * cell.arms[a] - T(law.arms[a].pull) * cell.tangents[a] -
                     vector_of<T>(law.arms[a].bias);
    if constexpr (Arms == kMostArms) stress = stress - T(law.pressure) * cell.swellings[a];
    stresses[a * graph.count + node] = stiffness * stress;
  }
}

template <class T>
struct SpringState {
  T inverse_length;
  Vec3<T> tangent;
  Vec3<T> parting;  // the far end's move, less the near end's
  T rate;
  T strain;  // as foreseen, and times the stiffness
  T gain;
};

template <class T, class Real, int Arms>
LISSOM_ELEMENT SpringState<T> spring_state(const LinkLaw<Real, Arms>& law, const T& stiffness,
                                           const Vec3<T>& way, const Vec3<T>& parting) {
  SpringState<T> spring;
  spring.inverse_length = inverse_length(way);
  spring.tangent = spring.inverse_length * way;
  spring.parting = parting;
  spring.rate = dot(way, parting) * spring.inverse_length;
  // That is stiffness (length - rest) + lead rate, with little left to do after the root.
  spring.strain = (stiffness * dot(way, way) + T(law.lead) * dot(way, parting)) * spring.inverse_length -
                  stiffness * T(law.rest);
  spring.gain = ScalarOps<T>::if_positive(spring.strain, T(law.pull), T(law.push));
  return spring;
}

/// Of its springs and the cells around it.
template <class T, class Real, int Arms, class Team>
LISSOM_ELEMENT Vec3<T> force_on(const Team& team, const NodeGraph<Real, Arms>& graph, int node,
                                const T& stiffness, const NodeMotion<T>& now, const Vec3<T>* stresses) {
  const Vec3<T> place = now.places[node], move = now.moves[node];
  Vec3<T> force{T(0.0F), T(0.0F), T(0.0F)};
  for (int link = graph.link_starts[node]; link < graph.link_starts[node + 1]; ++link) {
    const LinkLaw<Real, Arms>& law = graph.links[link];
    const SpringState<T> spring = spring_state(law, stiffness, team.across(link, now.places) - place,
                                               team.across(link, now.moves) - move);
    force = force + (T(spring.gain * spring.strain) * spring.tangent + T(law.viscosity) * spring.parting);
    if (link >= graph.near_ends[node]) continue;
    LISSOM_UNROLL
    for (int a = 0; a < Arms; ++a) {
      const Vec3<T>* own = stresses + a * graph.count;
      force = force + (T(law.own[a]) * own[node] - T(law.other[a]) * team.across(link, own));
    }
  }
  return force;
}

/// A point that is `depth` too far along -normal.
template <class T>
struct Touch {
  T depth;
  Vec3<T> normal;
  T bend;        // 1/m: how fast the normal turns as the point moves across it
  Vec3<T> flat;  // a direction in which it does not; times `flat_too`, it projects onto that
  Vec3<T> flat_too;
};

/// Calls visit(touch) unless no lane touches.
template <class T, class Visit>
LISSOM_ELEMENT void touch_capsule(const NodeCapsule<T>& capsule, const Vec3<T>& point, const T& margin,
                                  const Visit& visit) {
  const Vec3<T> from_start = point - capsule.start;
  const T share = dot(from_start, capsule.along);
  const Vec3<T> away = from_start - within(share, 0, 1) * capsule.axis;
  const T reach = at_least(T(capsule.radius + margin), 0);
  if (!ScalarOps<T>::is_below(dot(away, away) - reach * reach, 0)) return;
  const T inverse = inverse_length(away);
  const T beside = ScalarOps<T>::if_positive(share * (T(1.0F) - share), T(1.0F), T(0.0F));
  visit(Touch<T>{at_least(T(reach - dot(away, away) * inverse), 0), inverse * away, inverse, capsule.axis,
                 beside * capsule.along});
}

/// Of any lane, since all have the same kind.
template <class T>
LISSOM_ELEMENT bool is_bound(const NodeCapsule<T>& capsule) {
  return ScalarOps<T>::is_below(capsule.radius, 1e-30F);
}
LISSOM_ELEMENT bool is_bound(const NodeCapsule<float>& capsule) { return capsule.radius <= 0; }

/// Of a capsule that holds the point inside, or a plane.
template <class T>
LISSOM_ELEMENT Touch<T> touch_bound(const NodeCapsule<T>& bound, const Vec3<T>& point, const T& margin) {
  const Vec3<T> from_start = point - bound.start, none{T(0.0F), T(0.0F), T(0.0F)};
  if (!ScalarOps<T>::is_below(bound.radius, 0))
    return {at_least(T(margin - dot(bound.axis, from_start)), 0), bound.axis, T(0.0F), none, none};
  const T share = dot(from_start, bound.along);
  const Vec3<T> inwards = within(share, 0, 1) * bound.axis - from_start;
  const T inverse = inverse_length(inwards);
  const T beside = ScalarOps<T>::if_positive(share * (T(1.0F) - share), T(1.0F), T(0.0F));
  return {at_least(T(dot(inwards, inwards) * inverse + bound.radius + margin), 0), inverse * inwards,
          T(0.0F) - inverse, bound.axis, beside * bound.along};
}

/// Calls visit(touch, link) for whatever may push a free node back. `link` is kOwnTouch or kLeashTouch unless
/// it is the middle of that link that touches.
inline constexpr int kOwnTouch = -1, kLeashTouch = -2;
template <class T, class Place, class Real, int Arms, class Team, class Visit>
LISSOM_ELEMENT void for_each_touch(const Team& team, const NodeGraph<Real, Arms>& graph, int node,
                                   const T& progress, const NodeWorld<T, Place>& world, const Visit& visit) {
  const NodeLaw<Real>& law = graph.nodes[node];
  const Vec3<T> aim = world.aims[node], none{T(0.0F), T(0.0F), T(0.0F)};
  const Vec3<T> to_home = world.homes[node] + progress * world.home_changes[node] - aim;
  if (ScalarOps<T>::is_below(T(law.leash * law.leash) - dot(to_home, to_home), 0)) {
    const T inverse = inverse_length(to_home);
    visit(Touch<T>{at_least(T(dot(to_home, to_home) * inverse - T(law.leash)), 0), inverse * to_home,
                   T(0.0F) - inverse, none, none},
          kLeashTouch);
  }
  for (int i = 0; i < graph.plane_count; ++i) {
    const NodePlane<T> plane{broadcast<T>(world.planes[i].normal), T(world.planes[i].offset)};
    visit(Touch<T>{at_least(T(plane.offset + T(law.margin) - dot(plane.normal, aim)), 0), plane.normal,
                   T(0.0F), none, none},
          kOwnTouch);
  }
  if (graph.capsule_count == 0) return;
  const int first = graph.link_starts[node], end = graph.near_ends[node];
  T margin(law.margin), squares(1e-14F);
  for (int link = first; link < end; ++link) {
    const Vec3<T> way = team.across(link, world.aims) - aim;
    squares = ScalarOps<T>::at_least(squares, dot(way, way));
    margin = ScalarOps<T>::at_least(margin, T(graph.links[link].margin));
  }
  // No further capsule can touch any of those points.
  const T widest = margin + T(0.5F) * squares * ScalarOps<T>::inverse_root(squares);
  for (int i = 0; i < graph.capsule_count; ++i) {
    const NodeCapsule<Place>& given = world.capsules[i];
    const NodeCapsule<T> capsule{broadcast<T>(given.start), broadcast<T>(given.axis),
                                 broadcast<T>(given.along), T(given.radius)};
    // A bound leaves a convex space, which holds a link if it holds both ends.
    if (is_bound(given)) [[unlikely]] {
      visit(touch_bound(capsule, aim, T(law.margin)), kOwnTouch);
      continue;
    }
    touch_capsule(capsule, aim, widest, [&](const Touch<T>&) LISSOM_LAMBDA {
      touch_capsule(capsule, aim, T(law.margin),
                    [&](const Touch<T>& touch) LISSOM_LAMBDA { visit(touch, kOwnTouch); });
      for (int link = first; link < end; ++link) {
        touch_capsule(capsule, T(0.5F) * (aim + team.across(link, world.aims)), T(graph.links[link].margin),
                      [&](const Touch<T>& touch) LISSOM_LAMBDA { visit(touch, link); });
      }
    });
  }
}

/// A mean of the ways out, in which each counts by its depth. Their sum would overshoot where colliders
/// overlap.
template <class T>
struct WayOut {
  Vec3<T> way;
  T per_depth;
};

template <class T, class Place, class Real, int Arms, class Team>
LISSOM_ELEMENT WayOut<T> way_out(const Team& team, const NodeGraph<Real, Arms>& graph, int node,
                                 const T& progress, const NodeWorld<T, Place>& world) {
  Vec3<T> sum{T(0.0F), T(0.0F), T(0.0F)};
  T depths(1e-12F);
  for_each_touch(team, graph, node, progress, world, [&](const Touch<T>& touch, int) LISSOM_LAMBDA {
    sum = sum + T(touch.depth * touch.depth) * touch.normal;
    depths = depths + touch.depth;
  });
  const T per_depth = T(1.0F) / depths;
  return {per_depth * sum, per_depth};
}

/// A free node's next move, were nothing to act on it but the driver and the controls.
template <class T>
LISSOM_ELEMENT Vec3<T> coasting_move(const NodeSubstep<T>& substep, const Vec3<T>& place,
                                     const Vec3<T>& move) {
  return times(substep.by_position, place) + times(substep.by_move, move) + substep.shift;
}

/// `next` may be `now`.
template <class T, class Place, class Real, int Arms, class Team>
LISSOM_ELEMENT void node_substep(const Team& team, const NodeGraph<Real, Arms>& graph,
                                 const NodeSubstep<T>& substep, const NodeWorld<T, Place>& world,
                                 const NodeMotion<T>& now, const NodeMotion<T>& next) {
  team.each(graph.count, [&](int node) LISSOM_LAMBDA {
    find_stresses(team, graph, node, substep.stiffness, now.places, world.stresses);
  });
  team.each(graph.count, [&](int node) LISSOM_LAMBDA {
    const NodeLaw<Real>& law = graph.nodes[node];
    const Vec3<T> place = now.places[node], move = now.moves[node];
    Vec3<T> stride = world.homes[node] + substep.progress * world.home_changes[node] - place;
    if (node < graph.free_count) {
      const Vec3<T> push =
          T(law.mobility) * force_on(team, graph, node, substep.stiffness, now, world.stresses) +
          substep.stiffness * (T(law.homing) * stride + vector_of<T>(law.lift)) - T(law.damping) * move +
          world.loads[node];
      stride = coasting_move(substep, place, move) + times(substep.turn, push);
    }
    world.strides[node] = stride;
    world.aims[node] = place + stride;
  });
  team.each(graph.count, [&](int node) LISSOM_LAMBDA {
    Vec3<T> move = world.strides[node];
    if (node < graph.free_count) {
      const Vec3<T> out = way_out(team, graph, node, substep.progress, world).way;
      move = within(move + T(graph.nodes[node].hardness) * out, graph.fastest);
    }
    next.places[node] = within(now.places[node] + move, graph.reach);
    next.moves[node] = move;
  });
}
