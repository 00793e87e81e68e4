#pragma once

#include "deploy/runtime/placement.h"

namespace lissom {

/// Rebuilds a smooth path from poses that the game refreshes at a fixed rate, and repeats in between. The
/// path runs one refresh late, and has a clock of its own that locks onto the game's.
struct TickPath {
  /// Seconds since the latest sample if `pose` is a new one, else 0. `period` is that of the refreshes, and
  /// `size` the object's.
  double span_until(const Placement& pose, double dt, double period, double size) const;
  /// Where the driver would be that long after the latest sample.
  Placement heading(double span) const;
  /// Lets `dt` pass with that pose and span, and returns how long passed on the path.
  double advance(const Placement& pose, double span, double dt, double period);
  Placement now() const;

  std::array<Placement, 3> samples;  // latest first
  std::array<double, 2> spans{};     // s between them; 0 until there are that many
  double remaining = 0;              // s from the path's present to the latest sample
  double waited = 0;                 // s since that sample came
  double lead = 0;                   // s that the path's clock has gained on the game's
};

}  // namespace lissom
