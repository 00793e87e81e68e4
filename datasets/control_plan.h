#pragma once

#include "datasets/motion_plan.h"
#include "host/math/random.h"

namespace lissom {

/// Gives each take that has no controls some that cover the ranges, changing every few seconds. Training is
/// simulated at five stiffnesses, and the test only halfway between them. Practice takes any, and sweeps.
void plan_controls(const ControlRanges& ranges, Purpose purpose, Random random, Takes& takes);

}  // namespace lissom
