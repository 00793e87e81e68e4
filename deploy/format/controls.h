#pragma once

#include <algorithm>
#include <array>
#include <vector>

namespace lissom {

/// What a game may change on any frame.
struct Controls {
  double stiffness = 1;                 // multiplies every elastic force
  double damping = 0;                   // 1/s: the rate at which motion on the driver decays
  std::array<double, 3> wind{0, 0, 0};  // m/s, in world axes
};

/// One for each frame of a clip. Empty means the usual ones throughout.
using ControlTrack = std::vector<Controls>;

/// The controls that a model was trained for.
struct ControlRanges {
  std::array<double, 2> stiffness{1, 1};
  std::array<double, 2> damping{0, 0};
  double wind = 0;  // the highest speed
  double drag = 0;  // 1/s: the rate at which the body takes on the air's velocity

  bool operator==(const ControlRanges&) const = default;
  bool any() const { return *this != ControlRanges{}; }
  bool has_stiffness() const { return stiffness[0] < stiffness[1]; }
  bool has_damping() const { return damping[0] < damping[1]; }
  bool has_wind() const { return wind > 0; }

  /// The material as given, the least damping and still air.
  Controls usual() const { return {std::clamp(1.0, stiffness[0], stiffness[1]), damping[0]}; }
  Controls at(const ControlTrack& track, size_t frame) const {
    return track.empty() ? usual() : track[frame];
  }
};

}  // namespace lissom
