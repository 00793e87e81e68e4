#pragma once

#include "datasets/motion_plan.h"
#include "host/motion/clip_library.h"

namespace lissom {

/// A character's clips as a game plays them, for at least that long. The test plays the held-out clips, if
/// there are any, and each purpose and `number` has a sequence of its own.
StanceTrack played_motion(const Scene& scene, const Puppet& puppet, const ClipLibrary& library,
                          Purpose purpose, double seconds, uint32_t number = 0);

}  // namespace lissom
