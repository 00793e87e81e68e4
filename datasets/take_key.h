#pragma once

#include "datasets/motion_plan.h"
#include "host/base/hash.h"
#include "host/body/body.h"

namespace lissom {

/// Raise it with any change that makes the simulator give other takes for the same scene. Stored takes,
/// checkpoints and trained models are then made again. A test pins the simulator's answers to it.
inline constexpr int kSimulatorRevision = 1;

/// The same, for a change to the `verlet` integrator alone.
inline constexpr int kBatchRevision = 3;

/// Everything that shapes a take besides its motion.
Hash hash_physics(const Body& body, const SimulationSettings& settings, int revision = kSimulatorRevision);
void hash_motion(const Take& take, Hash& hash);

}  // namespace lissom
