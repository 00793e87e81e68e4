#pragma once

#include <functional>

#include "host/math/random.h"
#include "host/math/smooth_step.h"

namespace lissom {

/// A character's trunk, against a root that stays upright on the ground and faces +z.
struct Moment {
  Triple offset{0, 0, 0};  // of the hips, m
  Quaternion rotation{0, 0, 0, 1};
  Triple velocity{0, 0, 0};  // of the root, in its own frame
  double turn_rate = 0;      // of the root, rad/s
};

struct Action {
  double seconds = 0;
  std::function<Moment(double time)> at;  // also past its end, while it fades out
  bool lies = false;                      // far from upright, so it takes longer to get into and out of
};

/// Still, or looking around.
Action stand(Random& random);

/// Standing, a gait, a turn on the spot, a jump, a hit, an attack, a roll, a fall or lying, at a random
/// strength.
Action pick_action(Random& random);

/// Mostly rolls, attacks, jumps and falls.
Action pick_hard_action(Random& random);

/// Standing, walking or a turn on the spot.
Action pick_calm_action(Random& random);

}  // namespace lissom
