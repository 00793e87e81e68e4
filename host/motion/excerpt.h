#pragma once

#include "deploy/driver/driver_pose.h"
#include "host/math/random.h"

namespace lissom {

/// At most `frames` steps from anywhere in the clip, forwards or backwards. It gets up to speed from rest in
/// its first few steps.
Clip random_excerpt(const Clip& clip, size_t frames, double step, Random& random);

/// `clip`, with its travel mixed with that of `other` at random, at the same overall strength. It is as long
/// as the shorter.
Clip mix_travel(Clip clip, const Clip& other, Random& random);

}  // namespace lissom
