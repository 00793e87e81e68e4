#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"

namespace lissom {

/// The model with only its first `size` basis vectors. The dynamics are unchanged.
ModelData truncate_basis(ModelData model, size_t size);

/// Training needs many basis vectors to get the forces right, but few of them are visible, and playback costs
/// in proportion. Keeps the fewest that change the validation rollouts by at most 1% of their motion.
ModelData compact_model(const ModelData& trained, const Body& body, const Takes& validation,
                        const Monitor& monitor = {});

}  // namespace lissom
