#pragma once

#include <algorithm>

namespace lissom {

/// From 0 at 0 to 1 at 1, and level at both ends and beyond.
inline double smooth_step(double share) {
  const double s = std::clamp(share, 0.0, 1.0);
  return s * s * (3 - 2 * s);
}

}  // namespace lissom
