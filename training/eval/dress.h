#pragma once

#include "deploy/format/model_data.h"
#include "host/body/body.h"

namespace lissom {

/// A model of the body, turned into one whose vertices are the user's. The embedding is linear, so it goes
/// into the basis, and the runtime needs no second pass. Throws std::runtime_error if the file would pass its
/// size limit.
ModelData dress_model(ModelData model, const Body& body);

/// What the user's vertices count for in quality measures, in any unit.
Eigen::VectorXd visible_masses(const Body& body);

}  // namespace lissom
