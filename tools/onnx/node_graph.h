#pragma once

// A node model on a rigid driver. Its latent has rows of x, y and z for the nodes' displacements, and then
// for their moves.

#include "tools/onnx/graph.h"

namespace lissom {

/// Adds the substeps, and the optional input `jolt`. Returns the next latent.
std::string step_nodes(OnnxGraph& graph, const ModelData& model, const std::string& last,
                       const std::string& features);

/// A row for each vertex.
std::string decode_nodes(OnnxGraph& graph, const ModelData& model, const std::string& latent);

}  // namespace lissom
