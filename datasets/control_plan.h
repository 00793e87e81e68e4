#pragma once

#include "datasets/motion_plan.h"
#include "host/math/random.h"

namespace lissom {

/// Those that training is simulated at. Five are enough for the potential, which also teaches between them.
enum class TrainedStiffnesses { kFive, kAny };

/// Gives each take that has no controls some that cover the ranges, changing every few seconds. The test's
/// stiffnesses are halfway between the five. Practice takes any, and sweeps.
void plan_controls(const ControlRanges& ranges, Purpose purpose, Random random, Takes& takes,
                   TrainedStiffnesses stiffnesses = TrainedStiffnesses::kFive);

}  // namespace lissom
