#pragma once

#include "deploy/runtime/tick_path.h"

namespace lissom {

struct FilterSettings {
  double pose_rate = 0;  // Hz
  double smoothing = 0;  // s

  bool operator==(const FilterSettings&) const = default;
};

/// Takes the steps and the jitter out of the driver's poses, before the dynamics feel them.
struct PoseFilter {
  /// Afresh, with the driver at `pose`.
  void start(const FilterSettings& wanted, const Placement& pose);
  bool is_on() const { return settings != FilterSettings{}; }
  void carry(const Carry& along);
  /// Lets `dt` pass with the driver at `pose`, and returns how long passed for `output`. `span` is from
  /// span_until().
  double advance(const Placement& pose, double span, double dt);
  /// Seconds since the last new pose, or 0 if this one is only repeated.
  double span_until(const Placement& pose, double dt, double size) const;
  /// Sets the lag that a steady run to this first new pose would have built up, so that the start is no
  /// jolt. It moves `output`.
  void take_up_speed(const Placement& pose, double span);

  FilterSettings settings;
  TickPath path;
  Placement input;               // of the low pass
  std::array<Change, 2> speeds;  // a second, after each of its two poles
  Placement output;
  bool jumped = false;  // the last new pose was a teleport
};

}  // namespace lissom
