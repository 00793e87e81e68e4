#pragma once

#include <lissom/lissom.hpp>
#include <optional>

#include "datasets/motion_plan.h"
#include "host/body/body.h"

namespace lissom {

/// How far the played edges of the user's cloth or strands are from their simulated lengths, as a share of
/// those: the 95th percentile over edges and frames. Empty for a solid.
std::optional<double> measure_length_error(const Model& model, const Body& body, const Takes& takes);

}  // namespace lissom
