#pragma once

#include "host/body/body.h"
#include "host/verlet/verlet_body.h"

namespace lissom {

// For both, the body needs its vibration.

/// In each of the scene's steps.
int verlet_substeps(const Body& body, const SimulationSettings& settings);
VerletBody plan_verlet(const Body& body, const SimulationSettings& settings);

}  // namespace lissom
