#include "host/motion/library_clip.h"

#include "host/rig/name_words.h"

namespace lissom {
namespace {

constexpr double kShortestClip = 0.25;  // s
constexpr double kLongestClip = 6;
// In the skeleton's heights.
constexpr double kLeastMove = 5e-4;
constexpr double kLeastSpeed = 0.08;  // a second
constexpr double kLoopGap = 0.03;

Triple level(const Triple& v) { return {v[0], 0, v[2]}; }

/// Of the joint under the pelvis that is furthest from its place in the other pose, in heights.
double pose_gap(const Skeleton& skeleton, const SkeletonPose& a, const SkeletonPose& b) {
  double gap = 0;
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    if (skeleton.is_on(joint, skeleton.pelvis))
      gap = std::max(gap, length(added(a[joint].position, b[joint].position, -1)));
  }
  return gap / skeleton.height;
}

bool is_upright(const Skeleton& skeleton, const SkeletonPose& skeleton_pose) {
  return rotate(skeleton_pose[skeleton.pelvis].rotation, {0, 1, 0})[1] > 0.35;
}

/// A clip that runs in place drags its lowest foot back as fast as the game should move it on.
Triple speed_of_feet(const Skeleton& skeleton, const std::vector<SkeletonPose>& skeleton_poses) {
  std::vector<int> feet;
  double ground = INFINITY;
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    if (!skeleton.is_on(joint, skeleton.pelvis)) continue;
    feet.push_back(joint);
    ground = std::min(ground, skeleton.bind[joint].position[1]);
  }
  std::erase_if(feet,
                [&](int joint) { return skeleton.bind[joint].position[1] > ground + 0.1 * skeleton.height; });
  std::vector<std::pair<double, Triple>> steps;  // a height and a velocity
  for (size_t i = 1; i < skeleton_poses.size(); ++i) {
    const int foot =
        std::ranges::min(feet, {}, [&](int joint) { return skeleton_poses[i][joint].position[1]; });
    const Triple& place = skeleton_poses[i][foot].position;
    steps.emplace_back(place[1],
                       scaled(level(added(skeleton_poses[i - 1][foot].position, place, -1)), kLibraryRate));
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
Triple bring_to_spot(const Skeleton& skeleton, std::vector<SkeletonPose>& skeleton_poses) {
  const Pose first = skeleton_poses.front()[skeleton.pelvis];
  const Triple home = level(skeleton.bind[skeleton.pelvis].position);
  const double heading = 2 * std::atan(first.rotation[1] / (first.rotation[3] + 1e-30));
  const Quaternion back = from_rotation_vector({0, std::abs(heading) > 1.2 ? -heading : 0, 0});
  const bool away = length(added(level(first.position), home, -1)) > 0.2 * skeleton.height;
  const Triple start = away ? level(first.position) : home;
  Triple travel = level(added(skeleton_poses.back()[skeleton.pelvis].position, first.position, -1));
  if (length(travel) < 0.1 * skeleton.height) travel = {};
  const auto intervals = static_cast<double>(skeleton_poses.size() - 1);
  for (size_t i = 0; i < skeleton_poses.size(); ++i) {
    const Triple origin = added(start, travel, static_cast<double>(i) / intervals);
    for (Pose& pose : skeleton_poses[i]) {
      pose = {.position = added(home, rotate(back, added(pose.position, origin, -1))),
              .rotation = compose(back, pose.rotation)};
    }
  }
  return scaled(rotate(back, travel), kLibraryRate / intervals);
}

std::optional<LibraryClip> library_clip(const Skeleton& skeleton, const std::string& name,
                                        std::vector<SkeletonPose> skeleton_poses) {
  LibraryClip clip{.name = name, .velocity = bring_to_spot(skeleton, skeleton_poses)};
  double reach = 0;
  for (const SkeletonPose& skeleton_pose : skeleton_poses) {
    reach = std::max(reach, pose_gap(skeleton, skeleton_pose, skeleton_poses.front()));
    clip.frames.push_back(relative_skeleton_pose(skeleton, skeleton_pose));
  }
  clip.loops = pose_gap(skeleton, skeleton_poses.front(), skeleton_poses.back()) < kLoopGap + 0.15 * reach;
  const bool upright = is_upright(skeleton, skeleton_poses.back());
  if (clip.loops && length(clip.velocity) == 0) clip.velocity = speed_of_feet(skeleton, skeleton_poses);
  clip.travels = length(clip.velocity) > kLeastSpeed * skeleton.height;
  if (!clip.travels) clip.velocity = {};
  if (reach < kLeastMove || (!upright && !(clip.loops && clip.travels))) return std::nullopt;
  const Pose& pelvis = skeleton_poses.front()[skeleton.pelvis];
  clip.unrest = reach + 0.1 * length(to_rotation_vector(pelvis.rotation)) +
                length(added(pelvis.position, skeleton.bind[skeleton.pelvis].position, -1)) / skeleton.height;
  return clip;
}

}  // namespace

SkeletonPose LibraryClip::at(double time) const {
  const double place = kLibraryRate * (loops ? std::fmod(time, seconds()) : std::min(time, seconds()));
  const size_t earlier = std::min(static_cast<size_t>(place), frames.size() - 2);
  SkeletonPose skeleton_pose = frames[earlier];
  for (size_t joint = 0; joint < skeleton_pose.size(); ++joint)
    skeleton_pose[joint] =
        interpolate(skeleton_pose[joint], frames[earlier + 1][joint], place - static_cast<double>(earlier));
  return skeleton_pose;
}

std::vector<LibraryClip> library_clips(const Skeleton& skeleton, const SkeletonTrack& track) {
  const std::vector<std::string> name = name_words(track.name);
  const auto mentions = [&](const char* word) { return std::ranges::count(name, word) > 0; };
  if (track.seconds() < kShortestClip || std::ranges::any_of(std::array{"death", "dead", "dying"}, mentions))
    return {};
  // Stretched by less than a frame, so that a loop still closes.
  const double intervals = std::round(track.seconds() * kLibraryRate);
  const std::vector<SkeletonPose> skeleton_poses = resampled(track, track.seconds() / intervals).poses;
  const auto pieces = static_cast<int64_t>(std::ceil(track.seconds() / kLongestClip));
  const auto cut = [&](int64_t piece) {
    return skeleton_poses.begin() + piece * (std::ssize(skeleton_poses) - 1) / pieces;
  };
  std::vector<LibraryClip> clips;
  for (int64_t piece = 0; piece < pieces; ++piece) {
    if (auto clip = library_clip(skeleton, track.name, {cut(piece), cut(piece + 1) + 1}))
      clips.push_back(std::move(*clip));
  }
  return clips;
}

int relative_to(const Skeleton& skeleton, int joint) {
  return skeleton.is_on(joint, skeleton.pelvis) ? skeleton.hangs_on[joint] : skeleton.pelvis;
}

SkeletonPose relative_skeleton_pose(const Skeleton& skeleton, const SkeletonPose& world) {
  SkeletonPose relative = world;
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    if (joint == skeleton.pelvis) continue;
    const Pose& carrier = world[relative_to(skeleton, joint)];
    const Quaternion back = inverse(carrier.rotation);
    relative[joint] = {.position = rotate(back, added(world[joint].position, carrier.position, -1)),
                       .rotation = compose(back, world[joint].rotation)};
  }
  return relative;
}

SkeletonPose world_skeleton_pose(const Skeleton& skeleton, const SkeletonPose& relative) {
  SkeletonPose world = relative;
  for (const int joint : skeleton.order) {
    if (joint == skeleton.pelvis) continue;
    const Pose& carrier = world[relative_to(skeleton, joint)];
    world[joint] = {.position = added(carrier.position, rotate(carrier.rotation, relative[joint].position)),
                    .rotation = compose(carrier.rotation, relative[joint].rotation)};
  }
  return world;
}

}  // namespace lissom
