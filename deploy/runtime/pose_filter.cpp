#include "deploy/runtime/pose_filter.h"

#include <algorithm>

namespace lissom {
namespace {

Placement lagging(const PoseFilter& filter) {
  const double pole = filter.settings.smoothing / 2;
  return changed(filter.input, mixed(filter.speeds[0], -pole, filter.speeds[1], -pole));
}

}  // namespace

void PoseFilter::start(const FilterSettings& wanted, const Placement& pose) {
  *this = {.settings = wanted, .path = {.samples = {pose, pose, pose}}, .input = pose, .output = pose};
}

void PoseFilter::carry(const Carry& along) {
  if (!is_on()) return;
  std::ranges::for_each(path.samples, along);
  std::ranges::for_each(speeds, along);
  along(input);
  along(output);
}

double PoseFilter::span_until(const Placement& pose, double dt, double size) const {
  return settings.pose_rate > 0 ? path.span_until(pose, dt, 1 / settings.pose_rate, size) : dt;
}

void PoseFilter::take_up_speed(const Placement& pose, double span) {
  speeds.fill(mixed(change_between(input, pose), 1 / span));
  output = lagging(*this);
}

double PoseFilter::advance(const Placement& pose, double span, double dt) {
  const double passed = path.advance(pose, span, dt, settings.pose_rate > 0 ? 1 / settings.pose_rate : 0);
  if (passed < kShortestFrame) return 0;
  const Placement now = path.now();
  if (settings.smoothing == 0) {
    output = input = now;
    return passed;
  }
  // Exact for a steady speed within the frame, so that uneven frames add no jitter of their own.
  const Change speed = mixed(change_between(input, now), 1 / passed);
  const double poles = std::min(2 * passed / settings.smoothing, 1e3), kept = std::exp(-poles);
  const Change first = mixed(speeds[0], 1, speed, -1), second = mixed(speeds[1], 1, speed, -1);
  speeds = {mixed(speed, 1, first, kept), mixed(speed, 1, mixed(second, 1, first, poles), kept)};
  input = now;
  output = lagging(*this);
  return passed;
}

}  // namespace lissom
