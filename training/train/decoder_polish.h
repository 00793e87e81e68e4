#pragma once

#include "training/subspace/subspace.h"
#include "training/train/sampler.h"
#include "training/train/stage.h"

namespace lissom {

/// Where motion is chaotic, matching the takes gives their average, in which cloth is shrunk and strands pass
/// through colliders. This teaches the decoder the nearest shape that the material allows, on the latents
/// that the model's own rollouts reach: it minimises the incremental potential of a short step from rest,
/// without gravity.
void polish_decoder(const Schedule& schedule, const Body& body, const Subspace& subspace, Sampler& sampler,
                    LatentModel& model, const TrainingContext& context);

}  // namespace lissom
