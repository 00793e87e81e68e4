#pragma once

#include "deploy/driver/driver_pose.h"
#include "host/math/random.h"
#include "host/scene/scene.h"

namespace lissom {

/// A clip of reaches, shakes, sudden stops and pauses within `limits`, starting at rest at the identity pose.
Clip generate_motion(const MotionLimits& limits, double step, size_t frames, Random& random);

/// Motion of the same kind as `clip`: played at another speed and strength.
Clip vary_motion(const Clip& clip, Random& random);

}  // namespace lissom
