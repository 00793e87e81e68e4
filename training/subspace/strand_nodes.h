#pragma once

#include <Eigen/SparseCore>

#include "training/plan/plan.h"
#include "training/subspace/subspace.h"

namespace lissom {

/// A row for each vertex, and a column for each node of each strand.
using NodeWeights = Eigen::SparseMatrix<float, Eigen::RowMajor>;

/// Each of a body's free components in a few shape functions of its own, which act alike on x, y and z:
/// shape = mean + weights * nodes. Such a subspace holds every rotation of its shapes.
struct StrandSubspace {
  StrandData strands;
  Eigen::VectorXf mean;  // x, y, z per vertex
  NodeWeights weights;
  RowMatrix latents;            // of each frame
  std::vector<double> motions;  // each strand's mass times its RMS motion
  double left_out = 0;          // as a share of the RMS motion
};

/// `need` counts the nodes of a strand.
StrandSubspace fit_strands(const LatentNeed& need, const Body& body, const Takes& takes,
                           const CommonValues& common);

/// Replaces the model's guides and basis. A linked vertex gets the weights of its edge.
void store_node_weights(const NodeWeights& weights, const std::vector<Link>& links, ModelData& model);
/// The inverse of that.
NodeWeights node_weights(const ModelData& model);

}  // namespace lissom
