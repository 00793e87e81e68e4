#pragma once

#include <algorithm>
#include <cmath>

#include "deploy/system/allocator.h"

namespace lissom {

/// The values that training covered, per coordinate. Empty means unlimited.
struct Range {
  List<float> low;
  List<float> high;
};

/// How far past its range a value may go, as a share of the range's width.
inline constexpr float kRangeSlack = 0.1F;

/// Leaves values inside the range alone, and bends the others smoothly to within the slack. True if any was
/// outside.
inline bool hold_within(const Range& range, float* values) {
  int inside = 1;  // without branches, so that the usual case is vectorised
  for (size_t i = 0; i < range.low.size(); ++i)
    inside &= static_cast<int>(values[i] >= range.low[i]) & static_cast<int>(values[i] <= range.high[i]);
  if (inside != 0) return false;
  for (size_t i = 0; i < range.low.size(); ++i) {
    if (values[i] >= range.low[i] && values[i] <= range.high[i]) continue;
    const bool above = values[i] > range.high[i];  // NaN goes to the low end
    const float edge = above ? range.high[i] : range.low[i];
    const float slack = kRangeSlack * (range.high[i] - range.low[i]);
    const float excess = std::min(1e30F, std::abs(values[i] - edge));
    const float kept = slack * (excess / (slack + excess));
    values[i] = above ? edge + kept : edge - kept;
  }
  return true;
}

}  // namespace lissom
