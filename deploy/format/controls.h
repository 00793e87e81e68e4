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

  bool operator==(const Controls&) const = default;
};

/// One for each frame of a clip. Empty means the usual ones throughout.
using ControlTrack = std::vector<Controls>;

/// The lowest and the highest value.
using Interval = std::array<double, 2>;

/// The controls that a model was trained for.
struct ControlRanges {
  Interval stiffness{1, 1};
  Interval damping{0, 0};
  double wind = 0;  // the highest speed
  double drag = 0;  // 1/s: the rate at which the body takes on the air's velocity

  bool operator==(const ControlRanges&) const = default;
  bool any() const { return *this != ControlRanges{}; }
  bool has_wind() const { return wind > 0; }

  /// Still air, and each slider as near its default as its range allows.
  Controls usual() const;
  Controls at(const ControlTrack& track, size_t frame) const {
    return track.empty() ? usual() : track[frame];
  }
};

/// A control that is one number. Its scene key, flag, CSV column, network input and C calls all come from
/// this description.
struct Slider {
  const char* name;
  const char* meaning;
  const char* unit;
  Interval allowed;  // in a scene
  int setting;       // its lissom_setting
  int control;       // its lissom_control
  double Controls::* value;
  Interval ControlRanges::* range;

  bool varies(const ControlRanges& ranges) const { return (ranges.*range)[0] < (ranges.*range)[1]; }
};

inline constexpr Slider kStiffness{
    .name = "stiffness",
    .meaning = "A multiplier",
    .unit = "",
    .allowed = {1e-3, 1e3},
    .setting = 6,
    .control = 0,
    .value = &Controls::stiffness,
    .range = &ControlRanges::stiffness,
};
inline constexpr Slider kDamping{
    .name = "damping",
    .meaning = "Per second",
    .unit = " per second",
    .allowed = {0, 1e3},
    .setting = 7,
    .control = 1,
    .value = &Controls::damping,
    .range = &ControlRanges::damping,
};
/// In the order of their network inputs.
inline constexpr std::array kSliders{kStiffness, kDamping};

inline Controls ControlRanges::usual() const {
  Controls controls;
  for (const Slider& slider : kSliders) {
    const auto [lowest, highest] = this->*slider.range;
    controls.*slider.value = std::clamp(controls.*slider.value, lowest, highest);
  }
  return controls;
}

}  // namespace lissom
