#pragma once

#include "training/train/integrator_run.h"
#include "training/train/trainer.h"

namespace lissom {

/// For a recipe with `strands`. `data` holds the model's settings.
Trained train_strands(const Recipe& recipe, ModelData data, const Body& body, const Takes& train,
                      const TrainingContext& context, const IntegratorRun& run_integrator);

}  // namespace lissom
