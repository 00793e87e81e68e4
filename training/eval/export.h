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

/// A model of the body, turned into one whose vertices are the user's. The embedding is linear, so it goes
/// into the basis, and the runtime needs no second pass. Throws std::runtime_error if the file would pass its
/// size limit.
ModelData dress_model(ModelData model, const Body& body);

/// What the user's vertices count for in quality measures, in any unit.
Eigen::VectorXd visible_masses(const Body& body);

}  // namespace lissom
