#pragma once

#include "host/nodes/backend.h"
#include "training/nodes/layout.h"

namespace lissom {

/// What the material suggests for the laws, before any training. Gains are as deploy/nodes/laws.h has them.
struct NodeGuess {
  // For each node.
  Eigen::VectorXd mobilities, margins, cells;
  Eigen::MatrixXd rest_arms;  // 3 x (nodes x arms)
  double damping, leash;

  // For each link.
  Eigen::VectorXd rests, pulls, pushes, viscosities, link_margins;
  Eigen::MatrixXd arm_weights;  // arms x links
};

/// For substeps of `h` seconds.
NodeGuess guess_laws(const Body& body, const NodeLayout& layout, const NodeBody& nodes, double h);

}  // namespace lissom
