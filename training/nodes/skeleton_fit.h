#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"
#include "training/cluster/common_values.h"

namespace lissom {

SkinData skin_data(const Rigging& rigging);

/// Sets the skeleton of a model of the body's own vertices, and fits its pose code: the few ways of moving
/// the joints that matter in that motion, by carrying the body or moving a capsule.
void fit_skeleton(const Body& body, const Takes& takes, ModelData& model, const CommonValues& common);

}  // namespace lissom
