#pragma once

#include "training/plan/plan.h"
#include "training/subspace/subspace.h"

namespace lissom {

/// A solid in a few shape functions, which act alike on x, y and z: shape = mean + functions * nodes.
struct NodeSubspace {
  Eigen::VectorXf mean;
  RowMatrix functions;  // a row for each vertex; orthonormal under the shares of the mass
  RowMatrix nodes;      // of each frame, as in a coarse body's latent
};

NodeSubspace fit_nodes(const CoarsePlan& plan, const Body& body, const Takes& takes,
                       const Eigen::VectorXf& mean, const CommonValues& common);

/// From the nodes to the nearest shape in a mass-orthonormal subspace. A regression would lean on faint nodes
/// and magnify their errors. Sleep measures a node's moves against `spread`, in m.
NetworkData projecting_decoder(const Body& body, const Subspace& subspace, const NodeSubspace& nodes,
                               double spread);

/// Where training starts: each cell is a cluster of tets that deform alike, with their material.
struct CoarseStart {
  CoarseData body;  // with its sizes and inertia alone
  RowMatrix edges;
  RowMatrix laws;     // at a substep's length, and a mass of 1
  RowMatrix damping;  // nodes x nodes: the square root of what a substep takes from their moves
};

CoarseStart start_coarse_body(const CoarsePlan& plan, const Body& body, const NodeSubspace& subspace,
                              double step);

}  // namespace lissom
