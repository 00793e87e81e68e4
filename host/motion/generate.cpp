#include "host/motion/generate.h"

#include <algorithm>
#include <numbers>

namespace lissom {
namespace {

using std::numbers::pi;
constexpr double kDegree = pi / 180;

enum class Gesture { kReach, kShake, kSuddenStop, kPause };

Gesture pick_gesture(Random& random) {
  const double draw = random.uniform();
  if (draw < 0.55) return Gesture::kReach;
  if (draw < 0.72) return Gesture::kShake;
  return draw < 0.88 ? Gesture::kSuddenStop : Gesture::kPause;
}

/// Progress towards a goal at each frame of a gesture, and its largest second difference.
struct Profile {
  std::vector<double> progress;
  double peak = 0;
};

Profile make_profile(Gesture gesture, double seconds, double step) {
  const int frames = std::max(2, static_cast<int>(std::lround(seconds / step)));
  Profile profile;
  double before = 0;
  double speed = 0;
  for (int frame = 1; frame <= frames + 1; ++frame) {
    const double t = std::min(1.0, static_cast<double>(frame) / frames);
    constexpr double kBrake = 0.85;  // a sudden stop speeds up until here, then halts
    double value = 0;
    if (gesture == Gesture::kReach) value = t - std::sin(2 * pi * t) / (2 * pi);
    if (gesture == Gesture::kShake) value = std::pow(std::sin(2 * pi * t), 2) * std::sqrt(std::sin(pi * t));
    if (gesture == Gesture::kSuddenStop)
      value = t < kBrake ? t * t / kBrake : 1 - (1 - t) * (1 - t) / (1 - kBrake);
    profile.peak = std::max(profile.peak, std::abs(value - before - speed));
    speed = value - before;
    before = value;
    profile.progress.push_back(value);
  }
  return profile;
}

/// Chains gestures. `pick_goal(from)` proposes where to go; a gesture falls short of its goal rather than
/// exceed `acceleration`.
template <class PickGoal>
std::vector<Triple> wander(size_t frames, double step, double acceleration, double slowness, Random& random,
                           const PickGoal& pick_goal) {
  std::vector<Triple> path(1, Triple{0, 0, 0});
  while (path.size() < frames) {
    const Gesture gesture = pick_gesture(random);
    const double seconds = slowness * random.uniform(0.35, 1.1) * (gesture == Gesture::kShake ? 1.8 : 1);
    const Profile profile = make_profile(gesture, seconds, step);
    const Triple from = path.back();
    const Triple travel = added(pick_goal(from), from, -1);
    const double allowed = acceleration * random.uniform(0.4, 1) * step * step;
    const double share = std::min(1.0, allowed / std::max(profile.peak * length(travel), 1e-30));
    for (const double progress : profile.progress) path.push_back(added(from, travel, share * progress));
  }
  return path;
}

/// Catmull-Rom, because the kinks of linear interpolation would be spikes of acceleration.
Triple smooth_sample(const std::vector<Triple>& path, double at) {
  const auto index = static_cast<ptrdiff_t>(at);
  const double t = at - static_cast<double>(index);
  const double weights[] = {-t * (1 - t) * (1 - t) / 2, 1 + t * t * (3 * t - 5) / 2,
                            t * (1 + t * (4 - 3 * t)) / 2, -t * t * (1 - t) / 2};
  Triple sum{0, 0, 0};
  for (int i = 0; i < 4; ++i)
    sum = added(sum, path[std::clamp<ptrdiff_t>(index + i - 1, 0, std::ssize(path) - 1)], weights[i]);
  return sum;
}

}  // namespace

Clip generate_motion(const MotionLimits& limits, double step, size_t frames, Random& random) {
  const auto positions = wander(frames, step, limits.acceleration, 1, random, [&](const Triple& from) {
    return added(scaled(from, 0.7), random.direction(), 0.1 * limits.acceleration);
  });
  // Each angle triple is (tilt about X, turn about Y, tilt about Z).
  const auto angles =
      wander(frames, step, limits.angular_acceleration * kDegree, 1.2, random, [&](const Triple&) {
        const double tilt = limits.tilt * kDegree * std::min(1.0, random.uniform(0, 1.2));
        const double towards = random.uniform(0, 2 * pi);
        return Triple{tilt * std::cos(towards), limits.turn * kDegree * random.uniform(-1, 1),
                      tilt * std::sin(towards)};
      });
  Clip clip(frames);
  for (size_t frame = 0; frame < frames; ++frame) {
    const auto [x, y, z] = angles[frame];
    clip[frame] = Pose{.position = positions[frame],
                       .rotation = compose(from_rotation_vector({0, y, 0}), from_rotation_vector({x, 0, z}))};
  }
  return clip;
}

Clip vary_motion(const Clip& clip, Random& random) {
  const double speed = random.uniform(0.8, 1.25);
  const double strength = random.uniform(0.3, 1.25) / speed;
  std::vector<Triple> positions;
  for (const DriverPose& pose : clip) positions.push_back(scaled(pose.frame().position, strength));
  const auto last = static_cast<double>(clip.size() - 1);
  Clip varied(std::max<size_t>(1, static_cast<size_t>(last / speed)));
  for (size_t frame = 0; frame < varied.size(); ++frame) {
    const double at = static_cast<double>(frame) * speed;
    const auto before = static_cast<size_t>(at);
    varied[frame] = clip[before]
                        .towards(clip[std::min(before + 1, clip.size() - 1)], at - std::floor(at))
                        .moved_to(smooth_sample(positions, at));
  }
  return varied;
}

}  // namespace lissom
