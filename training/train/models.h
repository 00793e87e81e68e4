#pragma once

// A trainer for each model. `data` holds the settings.

#include "training/train/stage.h"
#include "training/train/trainer.h"

namespace lissom {

struct TrainingJob {
  const Body& body;
  const Takes& train;  // a node model without a second stage needs no frames in them
  const TrainingContext& context;
  /// That many frames of motion that is never simulated.
  std::function<Takes(size_t)> make_practice;
  std::function<StageReport(const Stage&)> run;
  /// Runs the last stage. Validation plays what `snapshot` gives: the model at that moment.
  std::function<StageReport(Stage, const std::function<const ModelData&()>& snapshot)> run_integrator;
};

Trained train_nodes(const NodePlan& plan, ModelData data, const TrainingJob& job);

/// `integrator_seed` takes over once the autoencoder is trained.
Trained train_network(const NetworkPlan& plan, std::optional<int> integrator_seed, ModelData data,
                      const TrainingJob& job);

}  // namespace lissom
