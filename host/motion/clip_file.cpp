#include "host/motion/clip_file.h"

#include <fmt/format.h>

#include <set>

#include "deploy/io/motion_formats.h"
#include "deploy/io/names.h"
#include "deploy/io/text.h"
#include "host/motion/motion_file.h"
#include "host/motion/skeleton_table.h"
#include "host/rig/rig_file.h"

namespace lissom {
namespace {

bool is_bvh(const std::filesystem::path& path) { return lower_case(path.extension().string()) == ".bvh"; }

Skeleton rig_of(const std::filesystem::path& path, const Skeleton& own, const MotionSettings& settings,
                std::vector<std::string>& notes) {
  std::error_code unlike;
  if (std::filesystem::equivalent(path, own.file(), unlike)) return own;
  const MotionOptions& options = settings.reading;
  RigFile file = is_bvh(path) ? read_bvh_rig(path, options, notes) : read_rig_file(path);
  Character character = make_character(std::move(file));
  transform_character(character, Eigen::Quaterniond(turn_to_y_up(options.up).data()),
                      options.scale ? *options.scale / character.hierarchy.unit : 1);
  return make_skeleton(character, settings.humanoid);
}

/// If the joints go much further to the second key than to the next two, the channels begin at the second.
bool skip_reference_frame(const Skeleton& rig, std::vector<Channel>& channels) {
  constexpr double kLongestFrame = 0.07;  // s
  constexpr double kLeastJump = 0.04;     // heights, on average over the joints
  std::set<double> keys;
  for (const Channel& channel : channels)
    keys.insert(channel.times.begin(),
                channel.times.begin() + std::min<Eigen::Index>(channel.times.size(), 4));
  if (keys.size() < 4) return false;
  const double first = *keys.begin(), second = *std::next(keys.begin());
  if (second - first > kLongestFrame) return false;
  std::array<double, 3> steps{};
  bool scaled = false;
  SkeletonPose last = skeleton_pose_at(rig, channels, first, scaled);
  for (size_t i = 0; i < steps.size(); ++i) {
    SkeletonPose next =
        skeleton_pose_at(rig, channels, second + static_cast<double>(i) * (second - first), scaled);
    for (int joint = 0; joint < rig.size(); ++joint)
      steps[i] += length(added(next[joint].position, last[joint].position, -1)) / rig.size();
    last = std::move(next);
  }
  if (steps[0] < kLeastJump * rig.height || steps[0] < 3 * std::max(steps[1], steps[2])) return false;
  for (Channel& channel : channels) channel.times = channel.times.cwiseMax(second);
  return true;
}

SkeletonTrack read_table(const std::filesystem::path& path, const SkeletonDriver& driver,
                         const MotionSettings& settings) {
  const SkeletonTable table(path, settings.reading);
  for (size_t i = 0;
       !table.has_all(driver.skeleton, driver.needed()) && settings.library && i < settings.library->size();
       ++i) {
    if (!is_clip_file(settings.library->at(i))) continue;
    const ClipFile library(settings.library->at(i), driver, settings);
    const std::vector<int> sources = library.retargeter().sources();
    if (!library.retargeter().by_role() || !table.has_all(library.rig(), sources)) continue;
    SkeletonTrack track = table.read(library.rig(), sources);
    for (SkeletonPose& skeleton_pose : track.poses) skeleton_pose = library.retargeter()(skeleton_pose);
    track.notes.push_back("it is retargeted from the rig of " + settings.library->at(i).filename().string());
    return track;
  }
  return table.read(driver.skeleton, driver.needed());
}

}  // namespace

bool is_clip_file(const std::filesystem::path& path) { return is_scene_file(path) || is_bvh(path); }

ClipFile::ClipFile(const std::filesystem::path& path, const SkeletonDriver& driver,
                   const MotionSettings& settings)
    : options_(settings.reading),
      rig_(rig_of(path, driver.skeleton, settings, notes_)),
      retargeter_(rig_, driver.skeleton, driver.needed()) {
  if (rig_.hierarchy.animations.empty()) throw InputError(path, "holds no animation");
  if (retargeter_.from_posed()) {
    notes_.emplace_back(
        "its rest pose is no T or A pose, so the trunk, head and feet are only aimed by their bones; "
        "export it with its skin, or in its rest pose, for an exact match");
  }
}

std::vector<std::string> ClipFile::clip_names() const {
  std::vector<std::string> names(rig_.hierarchy.animations.size());
  std::ranges::transform(rig_.hierarchy.animations, names.begin(), &Animation::name);
  return names;
}

SkeletonTrack ClipFile::read(size_t clip, double rate, Reading reading) const {
  const Animation& animation = rig_.hierarchy.animations[clip];
  std::vector<Channel> channels = animation.channels();
  SkeletonTrack track{.file = rig_.file(), .name = animation.name, .times = {0}, .notes = notes_};
  if (reading != kWhole && skip_reference_frame(rig_, channels))
    track.notes.push_back(excerpt(animation.name) + " jumps out of its first frame, which is left out");
  if (!channels.empty())
    track.times = sample_times(rig_.file(), channels, rate * options_.time_scale, reading != kPlayedEven);
  if (track.times.size() * rig_.names.size() > kMaxJointPoses) {
    throw InputError(rig_.file(), fmt::format("{} has more than the limit of 20,000,000 joint poses",
                                              excerpt(animation.name)));
  }
  bool scaled = false;
  for (double& time : track.times) {
    track.poses.push_back(retargeter_(skeleton_pose_at(rig_, channels, time, scaled)));
    time *= options_.time_scale;
  }
  if (scaled) track.notes.push_back(excerpt(animation.name) + " scales joints, which is ignored");
  return track;
}

SkeletonTrack read_skeleton_poses(const std::filesystem::path& path, const SkeletonDriver& driver,
                                  const MotionSettings& settings) {
  const MotionOptions& options = settings.reading;
  if (!options.joint.empty() || options.relative)
    throw InputError(path, "a character follows its whole skeleton, so `joint` and `relative` do not apply");
  if (!is_clip_file(path)) return read_table(path, driver, settings);
  const ClipFile file(path, driver, settings);
  const std::vector<std::string> names = file.clip_names();
  const size_t clip = options.animation.empty() ? 0 : find_named(path, "animation", options.animation, names);
  SkeletonTrack track = file.read(clip, kCurveRate, ClipFile::kWhole);
  if (options.animation.empty() && names.size() > 1)
    track.notes.push_back("no animation is named, so " + excerpt(names.front()) + " is used");
  if (!options.animation.empty()) note_namesakes("animation", clip, names, track.notes);
  if (file.retargeter().by_role()) track.notes.emplace_back("it is retargeted to the character");
  return track;
}

}  // namespace lissom
