#pragma once

namespace lissom {

struct NodeLayoutPlan {
  int nodes = 48;  // free ones, at most
  /// Whether springs also join nodes that have two neighbours in common.
  bool second_ring = false;
  /// Hz. Between these, the substeps follow from the nodes' spacing and the material.
  double least_rate = 240, most_rate = 720;
};

/// How the mesh's potential is kept from locking, or from teaching the nodes to.
struct NodePotentialPlan {
  /// Of a usual node's springs together. Stretching is softened to this, which is about what a substep bears.
  double firmest_stretch = 6;
  /// Wrinkles that the nodes cannot show take energy away. This adds viscosity for them, in units of
  /// sqrt(g spacing^3).
  double eddy_viscosity = 0;
  /// Rounds in which the vertices slip from their decoded places, against a spring of that gain.
  int relaxations = 0;
  double slip_gain = 1.5;
  /// How much more a smooth error of the nodes counts than a ripple, as a number of neighbours squared.
  double smoothing = 0;
};

struct ForcePlan {
  int latent = 24;
  int hidden = 48;
  double strongest = 20;         // m/s^2
  double familiar_share = 0.95;  // of the training states, on which it has not begun to fade
  double dropout = 0.25;         // the share of steps without it, so that the nodes can do without
  double pace = 0.1;             // of its weights, beside the laws'
};

}  // namespace lissom
