#pragma once

#include "deploy/driver/driver_pose.h"
#include "host/math/random.h"

namespace lissom {

/// At most `frames` steps from anywhere in the clip, forwards or backwards. It gets up to speed from rest in
/// its first few steps.
Clip random_excerpt(const Clip& clip, size_t frames, double step, Random& random);

}  // namespace lissom
