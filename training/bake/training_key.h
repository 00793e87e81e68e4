#pragma once

#include "datasets/take_store.h"
#include "training/plan/plan.h"

namespace lissom {

/// Raise it with any change to what training makes of the same takes and plan. Checkpoints and trained
/// models are then made again.
inline constexpr int kTrainerRevision = 3;

struct Revisions {
  int simulator = kSimulatorRevision;
  int trainer = kTrainerRevision;
};

/// A hash of everything that a trained model depends on, apart from the hardware.
uint64_t training_key(const TrainingPlan& plan, const Scene& scene, const Body& body,
                      const MotionPlan& motion, const Revisions& revisions = {});

/// The same for the paper's autoencoder alone.
uint64_t autoencoder_key(TrainingPlan plan, const Scene& scene, const Body& body, const MotionPlan& motion);

}  // namespace lissom
