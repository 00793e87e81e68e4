#pragma once

// Each takes every step twice from the same state: in the runtime with `model` stored in half precision, and
// as training does in float32. It returns the largest mass-weighted RMS distance between the two, in metres.

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"
#include "host/nodes/backend.h"

namespace lissom {

/// Of a first-order network's vertices.
double largest_step_disagreement(const ModelData& model, const Body& body, const Takes& takes);

/// Of the nodes, over the take's first reel. `laws` are those of a LessonBatch.
double largest_node_disagreement(const ModelData& model, const NodeBody& nodes,
                                 const std::vector<float>& laws, const Take& take);

}  // namespace lissom
