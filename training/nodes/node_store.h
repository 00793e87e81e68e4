#pragma once

// Between the trainer's nodes and a model file's.

#include "deploy/format/model_data.h"
#include "host/asset/embedding.h"
#include "host/nodes/backend.h"
#include "training/nodes/node_weights.h"

namespace lissom {

using WeightRows = Eigen::SparseMatrix<float, Eigen::RowMajor>;

/// All but the laws, the network and the decoder. A skeleton must be in the model already.
void store_nodes(const NodeBody& nodes, ModelData& model);
/// The weights, the mean, the topology and the skin of the body's own vertices.
void store_decoder(const Body& body, const NodeDecoder& decoder, ModelData& model);
/// `laws` are those of a LessonBatch, with the network's weights if `nodes` has one.
void store_laws(const NodeBody& nodes, const std::vector<float>& laws, ModelData& model);

/// Leaves out weights that are too small to see.
void append_rows(const WeightRows& weights, NodeWeightRows& rows);
/// A linked vertex gets the weights of its edge.
NodeWeightRows stored_rows(const WeightRows& weights, const std::vector<Link>& links);
/// The reverse, for that many nodes and a model's links.
WeightRows chained_rows(const NodeWeightRows& stored, Eigen::Index count, const std::vector<uint32_t>& links);
WeightRows vertex_weights(const ModelData& model);

/// The user's vertices' skin, as that model uses it. Nodes take the place of a free vertex's joints.
Rigging visible_rigging_of(const ModelData& model, const Body& body);

}  // namespace lissom
