#pragma once

#include "datasets/motion_plan.h"
#include "host/math/random.h"

namespace lissom {

/// Gives each take that has no controls some that cover the ranges, changing every few seconds. The test's
/// stiffnesses are halfway between the five. Practice takes any, and sweeps.
void plan_controls(const ControlRanges& ranges, Purpose purpose, Random random, Takes& takes,
                   TrainedStiffnesses stiffnesses = TrainedStiffnesses::kFive);

}  // namespace lissom
