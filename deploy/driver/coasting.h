#pragma once

#include "deploy/format/controls.h"
#include "deploy/math/pose.h"

namespace lissom {

/// Damping and drag act on the velocity that a step starts with, so they only move the point that the body
/// would coast to. With earlier shapes x1 and x2 at driver rotations R1 and R2, that point is
///   last R1 x1 + damped R2 x1 + before R2 x2 + shift(),
/// measured from the driver along world axes. The simulator, the loss and the runtime all use this.
struct Coasting {
  Coasting() = default;
  Coasting(const ControlRanges& ranges, const Controls& controls, double seconds)
      : step(seconds),
        wind(controls.wind),
        air(lost_in_step(ranges.drag)),
        last(2 - air),
        damped((air - 1) * lost_in_step(controls.damping)),
        before(air - 1 - damped) {}

  /// For a driver that travels `now` in this step, and travelled `earlier` in the one before.
  Triple shift(const Triple& gravity, const Triple& now, const Triple& earlier) const {
    return added(added(added(earlier, now, -1), gravity, step * step), added(scaled(wind, step), earlier, -1),
                 air);
  }

  double step;
  Triple wind;
  double air;  // the share of the velocity that becomes the wind's
  double last;
  double damped;
  double before;

 private:
  double lost_in_step(double rate) const { return rate == 0 ? 0 : -std::expm1(-rate * step); }
};

}  // namespace lissom
