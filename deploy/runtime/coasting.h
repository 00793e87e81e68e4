#pragma once

#include "deploy/format/controls.h"
#include "deploy/runtime/pose.h"

namespace lissom {

/// Damping and drag act on the velocity that a step starts with, so they only move the point that the body
/// would coast to. With earlier shapes x1 and x2 at driver rotations R1 and R2, that point is
///   last R1 x1 + damped R2 x1 + before R2 x2,
/// plus the driver's own travel and air_shift(). The simulator, the loss and the runtime all use this.
struct Coasting {
  Coasting() = default;
  Coasting(const ControlRanges& ranges, const Controls& controls, double step)
      : air(-std::expm1(-ranges.drag * step)),
        last(2 - air),
        damped((1 - air) * std::expm1(-controls.damping * step)),
        before(air - 1 - damped) {}

  /// In world axes, for a driver that moved by `travel` in the step before.
  Triple air_shift(const Controls& controls, double step, const Triple& travel) const {
    return scaled(added(scaled(controls.wind, step), travel, -1), air);
  }

  double air = 0;  // the share of the velocity that becomes the wind's
  double last = 2;
  double damped = 0;
  double before = -1;
};

}  // namespace lissom
