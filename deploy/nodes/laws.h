#pragma once

// What a node model learns. Each law is nothing but Reals, and its units are those of one substep: a gain
// times a length is a change of a node's move.

namespace lissom {

/// A node's cell has arms, which are weighted sums of the ways to its neighbours. A shell's or a rod's one
/// arm is its curvature, and a solid's three are its deformation gradient.
inline constexpr int kMostArms = 3;

template <class Real>
struct NodeLaw {
  Real mobility;  // 1 / its mass, in units of the mean; 0 for a pin
  Real damping;   // the share of its move on the driver that it loses, beside the controls'
  Real homing;    // the gain towards its home
  Real lift[3];   // a steady push, in the driver's frame
  Real margin;    // m that it keeps from a collider
  Real hardness;  // the share of a contact's depth that it is pushed back by
  Real leash;     // m from its home
};

/// With softened lengths l = sqrt(|e|^2 + slack^2), a cell's energy is the sum over its arms e of
///   stiffness / 2 |e|^2 - pull l - bias . e,
/// less pressure det(e / l) if there are three. Its curvature is bounded, so a substep that is stable at rest
/// stays so.
template <class Real, int Arms>
struct CellLaw {
  struct {
    Real stiffness, pull, bias[3];
  } arms[Arms];
  Real pressure;
};

/// A spring is two links, one from each end. Both have the same law up to `own`.
template <class Real, int Arms>
struct LinkLaw {
  Real rest;         // m
  Real pull, push;   // the gains when it is longer and shorter than that
  Real lead;         // substeps by which its length is foreseen, which damps its own ringing
  Real viscosity;    // on the difference between its ends' moves
  Real margin;       // m that its middle keeps from a collider
  Real own[Arms];    // its weight in its node's arms
  Real other[Arms];  // the `own` of the link that comes back
};

inline constexpr int kNodeLawValues = sizeof(NodeLaw<float>) / sizeof(float);
template <class Count>
constexpr Count cell_law_values(Count arms) {
  return 5 * arms + 1;
}
template <class Count>
constexpr Count link_law_values(Count arms) {
  return 6 + 2 * arms;
}

}  // namespace lissom
