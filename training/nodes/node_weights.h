#pragma once

#include <Eigen/SparseCore>

#include "datasets/motion_plan.h"
#include "training/nodes/layout.h"

namespace lissom {

/// A free vertex is at its offset, plus its weights times the nodes' places. An attached one has no weights,
/// and is skinned from its offset.
struct NodeDecoder {
  Eigen::SparseMatrix<float, Eigen::RowMajor> weights;
  Eigen::Matrix3Xf offsets;
};

/// Shapes of the mesh and of its nodes. Each has three columns for a frame, and a row for each point.
struct ShapePairs {
  Eigen::MatrixXf vertices, nodes;
};

/// Weights that are smooth along the mesh, sum to 1, and follow any rotation closely. With `seen`, they are
/// also fitted to that.
NodeDecoder fit_node_decoder(const Body& body, const NodeLayout& layout, const ShapePairs& seen = {});

/// Starts from `decoder`.
NodeDecoder fit_decoder_to_takes(const Body& body, const NodeLayout& layout, NodeDecoder decoder,
                                 const Takes& takes);

/// The places of the free nodes from which the decoder comes nearest to a mesh.
class NodeEncoder {
 public:
  NodeEncoder(const Body& body, const NodeLayout& layout, const NodeDecoder& decoder);

  /// Of all nodes, in the layout of ShapePairs. A pin is on its vertex.
  Eigen::MatrixXf operator()(const Eigen::MatrixXf& vertices) const;

 private:
  const NodeLayout& layout_;
  const NodeDecoder& decoder_;
  Eigen::SparseMatrix<float, Eigen::RowMajor> weighted_;  // free nodes x vertices
  Eigen::MatrixXf inverse_gram_;
};

/// A take's frames, in that layout.
Eigen::MatrixXf shapes_of(const Frames& frames);

}  // namespace lissom
