#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"
#include "training/cluster/common_values.h"

namespace lissom {

SkinData skin_data(const Rigging& rigging);

/// Sets the skeleton of a model of the body's own vertices, and fits its pose code: the few ways of moving
/// the joints that matter in the takes, by carrying the body, touching it or pulling on its leash.
void fit_skeleton(const Body& body, const Takes& takes, ModelData& model, const CommonValues& common);

/// A take's frame as a model holds it, which on a skeleton is before skinning.
Eigen::VectorXf bound_frame(const Body& body, const Take& take, Eigen::Index frame);

}  // namespace lissom
