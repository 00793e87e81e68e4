#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace lissom {

/// How many of a model's leading basis vectors, or strands, are in use. A change fades, and the next one
/// waits for it to end.
struct Detail {
  void advance(uint32_t wanted, double dt) {
    constexpr double kFadeSeconds = 0.25;
    if (from == to) *this = {.from = to, .to = wanted};
    fade += static_cast<float>(std::min(dt / kFadeSeconds, 1.0));
    if (fade >= 1) from = to;
  }
  /// The first whole() count in full, and the others up to count() by partial().
  size_t whole() const { return std::min(from, to); }
  size_t count() const { return std::max(from, to); }
  float partial() const {
    const float eased = fade * fade * (3 - 2 * fade);
    return to > from ? eased : 1 - eased;
  }
  float share_of(size_t index) const {
    if (index < whole()) return 1;
    return index < count() ? partial() : 0;
  }

  uint32_t from = 0;
  uint32_t to = 0;
  float fade = 0;  // from 0 to 1, while they differ
};

/// At a lower update rate, the coefficients move in a straight line from those last shown to those expected
/// at the next update. Back at the full rate, they move to the current ones instead. Times are in seconds.
struct Glide {
  bool is_on() const { return elapsed < duration || aimed; }
  float share() const { return elapsed < duration ? static_cast<float>(elapsed / duration) : 1; }

  double owed = 0;  // to the dynamics
  double until_update = 0;
  double elapsed = 0;
  double duration = 0;
  bool aimed = false;  // at expected coefficients
};

}  // namespace lissom
