#include "host/motion/clip_file.h"

#include <fmt/format.h>

#include "deploy/io/motion_formats.h"
#include "deploy/io/names.h"
#include "deploy/io/text.h"
#include "host/motion/motion_file.h"
#include "host/motion/skeleton_table.h"
#include "host/rig/bvh_rig.h"

namespace lissom {
namespace {

bool is_bvh(const std::filesystem::path& path) { return lower_case(path.extension().string()) == ".bvh"; }

Puppet rig_of(const std::filesystem::path& path, const Puppet& own, const MotionSettings& settings,
              std::vector<std::string>& notes) {
  std::error_code unlike;
  if (std::filesystem::equivalent(path, own.file(), unlike)) return own;
  const MotionOptions& options = settings.reading;
  RigFile file = is_bvh(path) ? read_bvh_rig(path, options, notes) : read_rig_file(path);
  Character character = make_character(std::move(file));
  transform_character(character, Eigen::Quaterniond(turn_to_y_up(options.up).data()),
                      options.scale ? *options.scale / character.skeleton.unit : 1);
  return make_puppet(character, settings.humanoid);
}

StanceTrack read_table(const std::filesystem::path& path, const SkeletonDriver& driver,
                       const MotionSettings& settings) {
  const SkeletonTable table(path, settings.reading);
  for (size_t i = 0;
       !table.has_all(driver.puppet, driver.needed()) && settings.library && i < settings.library->size();
       ++i) {
    if (!is_clip_file(settings.library->at(i))) continue;
    const ClipFile library(settings.library->at(i), driver, settings);
    const std::vector<int> sources = library.retargeter().sources();
    if (!library.retargeter().by_role() || !table.has_all(library.rig(), sources)) continue;
    StanceTrack track = table.read(library.rig(), sources);
    for (Stance& stance : track.stances) stance = library.retargeter()(stance);
    track.notes.push_back("it is retargeted from the rig of " + settings.library->at(i).filename().string());
    return track;
  }
  return table.read(driver.puppet, driver.needed());
}

}  // namespace

bool is_clip_file(const std::filesystem::path& path) { return is_scene_file(path) || is_bvh(path); }

ClipFile::ClipFile(const std::filesystem::path& path, const SkeletonDriver& driver,
                   const MotionSettings& settings)
    : options_(settings.reading),
      rig_(rig_of(path, driver.puppet, settings, notes_)),
      retargeter_(rig_, driver.puppet, driver.needed()) {
  if (rig_.skeleton.animations.empty()) throw InputError(path, "holds no animation");
}

std::vector<std::string> ClipFile::clip_names() const {
  std::vector<std::string> names(rig_.skeleton.animations.size());
  std::ranges::transform(rig_.skeleton.animations, names.begin(), &Animation::name);
  return names;
}

StanceTrack ClipFile::read(size_t clip, double rate, bool keys) const {
  const Animation& animation = rig_.skeleton.animations[clip];
  const std::vector<Channel> channels = animation.channels();
  StanceTrack track{.file = rig_.file(), .name = animation.name, .times = {0}, .notes = notes_};
  if (!channels.empty()) track.times = sample_times(rig_.file(), channels, rate * options_.time_scale, keys);
  if (track.times.size() * rig_.names.size() > kMaxJointPoses) {
    throw InputError(rig_.file(), fmt::format("{} has more than the limit of 20,000,000 joint poses",
                                              excerpt(animation.name)));
  }
  bool scaled = false;
  for (double& time : track.times) {
    track.stances.push_back(retargeter_(stance_at(rig_, channels, time, scaled)));
    time *= options_.time_scale;
  }
  if (scaled) track.notes.push_back(excerpt(animation.name) + " scales joints, which is ignored");
  return track;
}

StanceTrack read_stances(const std::filesystem::path& path, const SkeletonDriver& driver,
                         const MotionSettings& settings) {
  const MotionOptions& options = settings.reading;
  if (!options.joint.empty() || options.relative)
    throw InputError(path, "a character follows its whole skeleton, so `joint` and `relative` do not apply");
  if (!is_clip_file(path)) return read_table(path, driver, settings);
  const ClipFile file(path, driver, settings);
  const std::vector<std::string> names = file.clip_names();
  const size_t clip = options.animation.empty() ? 0 : find_named(path, "animation", options.animation, names);
  StanceTrack track = file.read(clip, kCurveRate, true);
  if (options.animation.empty() && names.size() > 1)
    track.notes.push_back("no animation is named, so " + excerpt(names.front()) + " is used");
  if (!options.animation.empty()) note_namesakes("animation", clip, names, track.notes);
  if (file.retargeter().by_role()) track.notes.emplace_back("it is retargeted to the character");
  return track;
}

}  // namespace lissom
