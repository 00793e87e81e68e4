#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"

namespace lissom {

/// Takes every step of the takes twice from the same state: in the runtime with `model` stored in half
/// precision, and in LibTorch with its float32 weights. Returns the largest mass-weighted RMS distance
/// between the two decoded meshes, in metres.
double largest_step_disagreement(const ModelData& model, const Body& body, const Takes& takes);

}  // namespace lissom
