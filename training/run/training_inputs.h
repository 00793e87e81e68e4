#pragma once

#include "datasets/motion_plan.h"
#include "host/body/body.h"

namespace lissom {

/// A hash of everything that a trained model depends on, apart from the hardware.
uint64_t hash_training_inputs(const Scene& scene, const Body& body, const MotionPlan& motion);

}  // namespace lissom
