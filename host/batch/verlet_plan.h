#pragma once

#include "host/body/body.h"
#include "host/verlet/verlet_body.h"

namespace lissom {

/// Chooses the substep, orders the vertices and factorises the inertia. Each `refinement` halves the substep
/// and doubles the margin of stability. The body needs its vibration.
VerletBody plan_verlet(const Body& body, const SimulationSettings& settings, int refinement = 0);

}  // namespace lissom
