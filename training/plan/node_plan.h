#pragma once

#include "training/plan/schedule.h"

namespace lissom {

struct NodeLayoutPlan {
  int nodes = 48;  // free ones, at most
  /// If set, a body that needs very short substeps gets down to so many, which lengthens them.
  std::optional<int> fewest;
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
  double dropout = 0.5;          // the share of steps without it, so that the nodes can do without
  double pace = 0.03;            // of its weights, beside the laws'
};

struct NodeStagePlan {
  Schedule schedule;
  int batch = 32;
};

/// The second stage, which matches the takes over several steps.
struct RolloutPlan {
  NodeStagePlan stage;
  double seconds = 0.3;
  /// An error of velocity counts as the distance that it gives in this time.
  double velocity_seconds = 0.05;
  /// Likewise an error of the RMS speed, which keeps chaotic motion from being averaged away.
  double speed_seconds = 0.1;
  /// Of the motion's size. A rollout's error counts by its square below this, and by itself above.
  double floor = 0.02;
  /// The share of their distance from the take that the states which rollouts start from lose in a thirtieth
  /// of a second. At 0 they are the model's own.
  double nudge = 0;
  /// Of the nodes' spacing: what the margins gain afterwards, since following the takes does not mind a miss
  /// into a collider more than one away from it.
  double clearance = 0;
  std::optional<ForcePlan> force;
};

struct NodePlan {
  NodeLayoutPlan layout;
  NodePotentialPlan potential;
  NodeStagePlan first_stage;
  double practice_seconds = 300;  // of motion that is never simulated
  std::optional<RolloutPlan> rollouts;

  const NodeStagePlan& last_stage() const { return rollouts ? rollouts->stage : first_stage; }
};

}  // namespace lissom
