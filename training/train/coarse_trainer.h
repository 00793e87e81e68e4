#pragma once

#include "training/train/integrator_run.h"
#include "training/train/trainer.h"

namespace lissom {

/// For a recipe with `coarse`, on the CPU. `data` has the settings.
Trained train_coarse_body(const Recipe& recipe, ModelData data, const Body& body, const Takes& train,
                          const TrainingContext& context, const IntegratorRun& run_integrator);

}  // namespace lissom
