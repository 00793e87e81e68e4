#pragma once

// A trainer for each family of model.

#include "training/train/trainer.h"

namespace lissom {

/// An autoencoder and an integrator network for the whole body, on a rigid driver or a skeleton. `data` holds
/// the settings. `make_practice` gives that many frames of motion that is never simulated.
Trained train_networks(const TrainingPlan& plan, ModelData data, const Body& body, const Takes& train,
                       const TrainingContext& context, const IntegratorRun& run_integrator,
                       const std::function<Takes(size_t)>& make_practice);

/// For a plan with `nodes`. `run` takes the first stage as it is. Without a second, `train` needs no frames.
Trained train_nodes(const TrainingPlan& plan, ModelData data, const Body& body, const Takes& train,
                    const TrainingContext& context, const std::function<StageReport(const Stage&)>& run,
                    const IntegratorRun& run_integrator, const std::function<Takes(size_t)>& make_practice);

/// For a plan with `strands`. `data` holds the model's settings.
Trained train_strands(const TrainingPlan& plan, ModelData data, const Body& body, const Takes& train,
                      const TrainingContext& context, const IntegratorRun& run_integrator);

/// For a plan with `coarse`, on the CPU. `data` has the settings.
Trained train_coarse_body(const TrainingPlan& plan, ModelData data, const Body& body, const Takes& train,
                          const TrainingContext& context, const IntegratorRun& run_integrator);

}  // namespace lissom
