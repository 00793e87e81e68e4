#pragma once

#include "training/train/stage.h"
#include "training/train/trainer.h"

namespace lissom {

/// For a recipe with `coarse`, on the CPU. `data` has the settings.
Trained train_coarse_body(const Recipe& recipe, ModelData data, const Body& body, const Takes& train,
                          const Takes& validation, const TrainingContext& context,
                          const std::function<StageReport(const Stage&)>& run_integrator);

}  // namespace lissom
