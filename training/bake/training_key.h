#pragma once

#include "datasets/take_key.h"

namespace lissom {

/// Raise it with any change to what training makes of the same takes and scene, a recipe's fixed parts
/// included. Checkpoints and trained models are then made again.
inline constexpr int kTrainerRevision = 1;

/// The same, for a change to the training of second-order models alone.
inline constexpr int kSecondOrderRevision = 3;
inline constexpr int kCoarseBodyRevision = 2;  // likewise, for those alone

/// And for one to that of models on a skeleton alone.
inline constexpr int kSkeletonRevision = 1;

struct Revisions {
  int simulator = kSimulatorRevision;
  int trainer = kTrainerRevision;
};

/// A hash of everything that a trained model depends on, apart from the hardware.
uint64_t training_key(const Scene& scene, const Body& body, const MotionPlan& motion,
                      const Revisions& revisions = {});

/// The same for the paper's autoencoder alone.
uint64_t autoencoder_key(Scene scene, const Body& body, const MotionPlan& motion);

}  // namespace lissom
