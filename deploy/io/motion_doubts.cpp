#include "deploy/io/motion_doubts.h"

#include <algorithm>
#include <numbers>

namespace lissom {
namespace {

/// Of value(i) for each row but the first; 0 without any.
template <class Value>
double median_over(const PoseTrack& track, const Value& value) {
  std::vector<double> values;
  for (size_t i = 1; i < track.times.size(); ++i) values.push_back(value(i));
  if (values.empty()) return 0;
  std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
  return values[values.size() / 2];
}

double usual_interval(const PoseTrack& track) {
  return median_over(track, [&](size_t i) { return track.times[i] - track.times[i - 1]; });
}

std::string whole_number(double value) { return std::to_string(std::llround(std::min(value, 1e18))); }

}  // namespace

void note_gaps(PoseTrack& track) {
  const double usual = std::max(0.1, 5 * usual_interval(track));  // s
  size_t gaps = 0;
  double longest = 0;
  for (size_t i = 1; i < track.times.size(); ++i) {
    const double interval = track.times[i] - track.times[i - 1];
    gaps += size_t{interval > usual};
    longest = std::max(longest, interval);
  }
  if (gaps > 0) {
    track.notes.push_back(std::to_string(gaps) + " gaps of up to " + std::to_string(longest) +
                          " s are bridged at constant speed");
  }
}

void note_implausible_units(PoseTrack& track, const MotionOptions& options) {
  constexpr double kFastest = 50;  // m/s
  constexpr double kHighest = 50;  // m
  const double interval = usual_interval(track);
  if (options.time_scale == 1 && interval >= 1 && track.times.size() > 2) {
    track.notes.push_back(
        "its rows are " + whole_number(interval) +
        " s apart; if its time is not in seconds, pass --time-scale, such as 0.001 for milliseconds");
  }
  if (options.scale) return;
  const double speed = median_over(track, [&](size_t i) {
    return length(added(track.poses[i].position, track.poses[i - 1].position, -1)) /
           (track.times[i] - track.times[i - 1]);
  });
  const double height = median_over(track, [&](size_t i) { return std::abs(track.poses[i].position[1]); });
  if (speed > kFastest || height > kHighest) {
    track.notes.push_back("it moves at about " + whole_number(speed) + " m/s, at a height of " +
                          whole_number(height) +
                          " m, which is implausible; if its lengths are not in metres, pass --motion-scale, "
                          "such as 0.01 or 0.001");
  }
}

void note_tilted_start(PoseTrack& track) {
  constexpr double kMostDegrees = 60;
  const double upright = rotate(track.poses.front().rotation, {0, 1, 0})[1];
  const double degrees = std::acos(std::clamp(upright, -1.0, 1.0)) * 180 / std::numbers::pi;
  if (degrees > kMostDegrees) {
    track.notes.push_back(
        "its first pose is " + whole_number(degrees) +
        " degrees from upright; if those are a bone's or a tracker's own axes, --relative starts it upright");
  }
}

}  // namespace lissom
