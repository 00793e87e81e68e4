#pragma once

#include "host/body/body.h"
#include "training/plan/node_plan.h"

namespace lissom {

/// Where a body's nodes are, and which are joined. Free nodes come first, and then pins.
struct NodeLayout {
  std::vector<int> vertices;  // that they stand on
  int free_count = 0;
  double spacing = 0;         // m: the usual distance between neighbours
  Eigen::VectorXd masses;     // kg, of the vertices that are nearest to each
  Eigen::MatrixXf distances;  // vertices x nodes, along the mesh's edges; infinite between pieces
  /// For each node, those whose regions touch its own, and some that are one further. Both are symmetric.
  std::vector<std::vector<int>> near, far;

  int count() const { return static_cast<int>(vertices.size()); }
};

/// Spreads the free nodes evenly. Each free piece gets at least one, and neighbours are numbered together.
NodeLayout lay_out_nodes(const Body& body, const NodeLayoutPlan& plan);

}  // namespace lissom
