#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"

namespace lissom {

/// The bones of an exported model on a skeleton: the part's own, and then generated ones unless those follow
/// it closely. They are fitted as the model plays those takes, which need no frames.
ModelData with_bones(ModelData model, const Body& body, const Takes& takes, const Monitor& monitor = {});

}  // namespace lissom
