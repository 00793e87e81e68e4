#include "host/motion/library_clip.h"

#include "deploy/io/text.h"

namespace lissom {
namespace {

constexpr double kShortestClip = 0.25;  // s
constexpr double kLongestClip = 6;
// In the puppet's heights.
constexpr double kLeastMove = 5e-4;
constexpr double kLeastSpeed = 0.08;  // a second
constexpr double kLoopGap = 0.03;

Triple level(const Triple& v) { return {v[0], 0, v[2]}; }

/// Of the joint under the pelvis that is furthest from its place in the other stance, in heights.
double stance_gap(const Puppet& puppet, const Stance& a, const Stance& b) {
  double gap = 0;
  for (int joint = 0; joint < puppet.size(); ++joint) {
    if (puppet.is_under(joint, puppet.pelvis))
      gap = std::max(gap, length(added(a[joint].position, b[joint].position, -1)));
  }
  return gap / puppet.height;
}

bool is_upright(const Puppet& puppet, const Stance& stance) {
  return rotate(stance[puppet.pelvis].rotation, {0, 1, 0})[1] > 0.35;
}

/// A clip that runs in place drags its lowest foot back as fast as the game should move it on.
Triple speed_of_feet(const Puppet& puppet, const std::vector<Stance>& stances) {
  std::vector<int> feet;
  double ground = INFINITY;
  for (int joint = 0; joint < puppet.size(); ++joint) {
    if (!puppet.is_under(joint, puppet.pelvis)) continue;
    feet.push_back(joint);
    ground = std::min(ground, puppet.bind[joint].position[1]);
  }
  std::erase_if(feet,
                [&](int joint) { return puppet.bind[joint].position[1] > ground + 0.1 * puppet.height; });
  std::vector<std::pair<double, Triple>> steps;  // a height and a velocity
  for (size_t i = 1; i < stances.size(); ++i) {
    const int foot = std::ranges::min(feet, {}, [&](int joint) { return stances[i][joint].position[1]; });
    const Triple& place = stances[i][foot].position;
    steps.emplace_back(place[1],
                       scaled(level(added(stances[i - 1][foot].position, place, -1)), kLibraryRate));
  }
  std::ranges::sort(steps);
  steps.resize((steps.size() + 2) / 3);  // a run is in the air for the rest
  Triple median{};
  for (const size_t axis : {0, 2}) {
    std::ranges::sort(steps, {}, [&](const auto& step) { return step.second[axis]; });
    median[axis] = steps[steps.size() / 2].second[axis];
  }
  return median;
}

/// A capture starts anywhere, facing any way. Returns the velocity that it takes out too.
Triple bring_to_spot(const Puppet& puppet, std::vector<Stance>& stances) {
  const Pose first = stances.front()[puppet.pelvis];
  const Triple home = level(puppet.bind[puppet.pelvis].position);
  const double heading = 2 * std::atan(first.rotation[1] / (first.rotation[3] + 1e-30));
  const Quaternion back = from_rotation_vector({0, std::abs(heading) > 1.2 ? -heading : 0, 0});
  const bool away = length(added(level(first.position), home, -1)) > 0.2 * puppet.height;
  const Triple start = away ? level(first.position) : home;
  Triple travel = level(added(stances.back()[puppet.pelvis].position, first.position, -1));
  if (length(travel) < 0.1 * puppet.height) travel = {};
  const auto intervals = static_cast<double>(stances.size() - 1);
  for (size_t i = 0; i < stances.size(); ++i) {
    const Triple origin = added(start, travel, static_cast<double>(i) / intervals);
    for (Pose& pose : stances[i]) {
      pose = {.position = added(home, rotate(back, added(pose.position, origin, -1))),
              .rotation = compose(back, pose.rotation)};
    }
  }
  return scaled(rotate(back, travel), kLibraryRate / intervals);
}

std::optional<LibraryClip> library_clip(const Puppet& puppet, const std::string& name,
                                        std::vector<Stance> stances) {
  LibraryClip clip{.name = name, .velocity = bring_to_spot(puppet, stances)};
  double reach = 0;
  for (const Stance& stance : stances) {
    reach = std::max(reach, stance_gap(puppet, stance, stances.front()));
    clip.frames.push_back(relative_stance(puppet, stance));
  }
  clip.loops = stance_gap(puppet, stances.front(), stances.back()) < kLoopGap + 0.15 * reach;
  const bool upright = is_upright(puppet, stances.back());
  if (clip.loops && length(clip.velocity) == 0) clip.velocity = speed_of_feet(puppet, stances);
  clip.travels = length(clip.velocity) > kLeastSpeed * puppet.height;
  if (!clip.travels) clip.velocity = {};
  if (reach < kLeastMove || (!upright && !(clip.loops && clip.travels))) return std::nullopt;
  const Pose& pelvis = stances.front()[puppet.pelvis];
  clip.unrest = reach + 0.1 * length(to_rotation_vector(pelvis.rotation)) +
                length(added(pelvis.position, puppet.bind[puppet.pelvis].position, -1)) / puppet.height;
  return clip;
}

}  // namespace

Stance LibraryClip::at(double time) const {
  const double place = kLibraryRate * (loops ? std::fmod(time, seconds()) : std::min(time, seconds()));
  const size_t earlier = std::min(static_cast<size_t>(place), frames.size() - 2);
  Stance stance = frames[earlier];
  for (size_t joint = 0; joint < stance.size(); ++joint)
    stance[joint] =
        interpolate(stance[joint], frames[earlier + 1][joint], place - static_cast<double>(earlier));
  return stance;
}

std::vector<LibraryClip> library_clips(const Puppet& puppet, const StanceTrack& track) {
  const std::string name = lower_case(track.name);
  const auto mentions = [&](const char* word) { return name.find(word) != std::string::npos; };
  if (track.seconds() < kShortestClip || std::ranges::any_of(std::array{"death", "dead", "dying"}, mentions))
    return {};
  // Stretched by less than a frame, so that a loop still closes.
  const double intervals = std::round(track.seconds() * kLibraryRate);
  const std::vector<Stance> stances = resampled(track, track.seconds() / intervals).stances;
  const auto pieces = static_cast<int64_t>(std::ceil(track.seconds() / kLongestClip));
  const auto cut = [&](int64_t piece) {
    return stances.begin() + piece * (std::ssize(stances) - 1) / pieces;
  };
  std::vector<LibraryClip> clips;
  for (int64_t piece = 0; piece < pieces; ++piece) {
    if (auto clip = library_clip(puppet, track.name, {cut(piece), cut(piece + 1) + 1}))
      clips.push_back(std::move(*clip));
  }
  return clips;
}

int relative_to(const Puppet& puppet, int joint) {
  return puppet.is_under(joint, puppet.pelvis) ? puppet.parents[joint] : puppet.pelvis;
}

Stance relative_stance(const Puppet& puppet, const Stance& world) {
  Stance relative = world;
  for (int joint = 0; joint < puppet.size(); ++joint) {
    if (joint == puppet.pelvis) continue;
    const Pose& carrier = world[relative_to(puppet, joint)];
    const Quaternion back = inverse(carrier.rotation);
    relative[joint] = {.position = rotate(back, added(world[joint].position, carrier.position, -1)),
                       .rotation = compose(back, world[joint].rotation)};
  }
  return relative;
}

Stance world_stance(const Puppet& puppet, const Stance& relative) {
  Stance world = relative;
  for (int joint = 0; joint < puppet.size(); ++joint) {
    if (joint == puppet.pelvis) continue;
    const Pose& carrier = world[relative_to(puppet, joint)];
    world[joint] = {.position = added(carrier.position, rotate(carrier.rotation, relative[joint].position)),
                    .rotation = compose(carrier.rotation, relative[joint].rotation)};
  }
  return world;
}

}  // namespace lissom
