#pragma once

// Motion for a rigid driver.

#include "deploy/driver/driver_pose.h"
#include "host/math/random.h"
#include "host/scene/scene.h"

namespace lissom {

/// A clip of reaches, shakes, sudden stops and pauses within `limits`, starting at rest at the identity pose.
Clip generate_motion(const MotionLimits& limits, double step, size_t frames, Random& random);

/// Motion of the same kind as `clip`: played at another speed and strength.
Clip vary_motion(const Clip& clip, Random& random);

enum class ActionMix { kOfPlay, kHard };

/// What a joint between a character's hips and head does in a game: actions in a random order, cross-faded.
/// It starts at rest at the identity pose, facing +z.
Clip generate_game_motion(double step, size_t frames, Random& random, ActionMix mix = ActionMix::kOfPlay);

/// At most `frames` steps from anywhere in the clip, forwards or backwards. It gets up to speed from rest in
/// its first few steps.
Clip random_excerpt(const Clip& clip, size_t frames, double step, Random& random);

/// `clip`, with its travel mixed with that of `other` at random, at the same overall strength. It is as long
/// as the shorter.
Clip mix_travel(Clip clip, const Clip& other, Random& random);

}  // namespace lissom
