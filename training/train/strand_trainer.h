#pragma once

#include "training/train/stage.h"
#include "training/train/trainer.h"

namespace lissom {

/// For a recipe with `strands`. `data` holds the model's settings.
Trained train_strands(const Recipe& recipe, ModelData data, const Body& body, const Takes& train,
                      const Takes& validation, const TrainingContext& context,
                      const std::function<StageReport(const Stage&)>& run_integrator);

}  // namespace lissom
