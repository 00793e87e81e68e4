#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"

namespace lissom {

/// The model with only its first `size` basis vectors. The dynamics are unchanged.
ModelData truncate_basis(ModelData model, size_t size);

/// Training needs many basis vectors to get the forces right, but few of them are visible, and playback costs
/// in proportion. Keeps the fewest that leave the validation error nearly as it is.
ModelData compact_model(const ModelData& trained, const Body& body, const Takes& validation);

}  // namespace lissom
