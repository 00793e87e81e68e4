#pragma once

#include "deploy/format/model_data.h"
#include "training/train/stage.h"

namespace lissom {

/// Names, schedules and runs an integrator's stage, whose batch the ranks share. Validation plays what
/// `snapshot` gives: the model at that moment.
using IntegratorRun =
    std::function<StageReport(Stage stage, const std::function<const ModelData&()>& snapshot)>;

}  // namespace lissom
