#include "deploy/io/control_track.h"

#include <sstream>

#include "deploy/io/input_error.h"

namespace lissom {
namespace {

/// Returns the value without any rounding past the range's ends.
double checked_control(const std::filesystem::path& owner, const char* name, double value,
                       const Interval& range, double seconds) {
  const double rounding = 1e-9 * range[1];
  if (value >= range[0] - rounding && value <= range[1] + rounding)
    return std::clamp(value, range[0], range[1]);
  std::ostringstream cause;
  if (range[0] == range[1]) {
    cause << "has no " << name << " control; declare its range in the scene's [controls]";
  } else {
    cause << "takes a " << name << " from " << range[0] << " to " << range[1];
  }
  cause << ", but it is " << value << " at " << seconds << " s";
  throw InputError(owner, cause.str());
}

}  // namespace

ControlTrack resample_controls(const PoseTrack& track, double step, const ControlRequest& request,
                               const ControlRanges& ranges, const std::filesystem::path& owner) {
  if (track.controls.empty() && request == ControlRequest{}) return {};
  Controls steady = ranges.usual();
  steady.wind = request.wind.value_or(steady.wind);
  for (size_t i = 0; i < kSliders.size(); ++i)
    steady.*kSliders[i].value = request.sliders[i].value_or(steady.*kSliders[i].value);
  ControlTrack frames;
  for_each_frame(track, step, [&](size_t earlier, size_t later, double share) {
    Controls& now = frames.emplace_back(steady);
    if (!track.controls.empty()) {
      const Controls& a = track.controls[earlier];
      const Controls& b = track.controls[later];
      const auto blend = [&](double from, double to, double& value) {
        value = std::isnan(from) ? value : std::lerp(from, to, share);
      };
      for (const Slider& slider : kSliders) blend(a.*slider.value, b.*slider.value, now.*slider.value);
      for (size_t axis = 0; axis < 3; ++axis) blend(a.wind[axis], b.wind[axis], now.wind[axis]);
    }
    const double seconds = step * static_cast<double>(frames.size() - 1);
    for (const Slider& slider : kSliders)
      now.*slider.value =
          checked_control(owner, slider.name, now.*slider.value, ranges.*slider.range, seconds);
    checked_control(owner, "wind speed", length(now.wind), {0, ranges.wind}, seconds);
  });
  return frames;
}

}  // namespace lissom
