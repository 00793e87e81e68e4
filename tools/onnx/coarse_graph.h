#pragma once

#include "deploy/format/model_data.h"
#include "tools/onnx/graph.h"

namespace lissom {

/// Adds a coarse body's substeps, and the optional input `jolt`. Returns the next latent, before it is held.
std::string step_coarse_body(OnnxGraph& graph, const ModelData& model, const std::string& last,
                             const std::string& features);

}  // namespace lissom
