#pragma once

#include "host/body/body.h"

namespace lissom {

/// docs/training.md describes each.
enum class ModelFamily { kNetwork, kStrands, kCoarseBody, kSkeleton, kNodes };

/// `train.model` names it, or leaves it to the body. No other key of [train] has a say.
ModelFamily model_family(ModelName name, const Body& body);

/// Empties the keys that the family has no use for, and returns their names.
std::vector<std::string> drop_unused_keys(ModelFamily family, TrainSettings& settings);

/// Of shear waves in a solid, m^2/s^2.
double squared_wave_speed(const Body& body);
/// Hz: the substeps that a coarse body needs to follow the shear waves of the solid's slow motion.
double coarse_substep_rate(const Body& body);

}  // namespace lissom
