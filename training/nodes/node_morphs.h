#pragma once

#include <lissom/lissom.hpp>

#include "training/subspace/subspace.h"

namespace lissom {

/// x, y and z of each node that an instance of a node model shows, measured from rows like its latent's
/// first.
Eigen::VectorXd shown_nodes(const Instance& instance, const std::vector<float>& origin);

/// Fits a node model's morph vectors and their ranges to its own playback of those clips.
void fit_node_morphs(const Takes& clips, ModelData& model);

/// What each of them does to the vertices: a row for each coordinate.
RowMatrix morph_basis(const ModelData& model);

}  // namespace lissom
