#pragma once

#include "deploy/driver/driver_pose.h"
#include "host/math/random.h"

namespace lissom {

enum class ActionMix { kOfPlay, kHard };

/// What a joint between a character's hips and head does in a game: actions in a random order, cross-faded.
/// It starts at rest at the identity pose, facing +z.
Clip generate_game_motion(double step, size_t frames, Random& random, ActionMix mix = ActionMix::kOfPlay);

}  // namespace lissom
