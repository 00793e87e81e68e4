#include "tools/cli/scene_motion.h"

#include <fmt/format.h>

#include <set>

#include "datasets/character_motion.h"
#include "deploy/io/names.h"
#include "deploy/tools/motion_flags.h"
#include "host/motion/clip_file.h"
#include "host/motion/motion_file.h"
#include "host/motion/stock_clips.h"

namespace lissom {
namespace {

/// A clip that is named without a file is looked for where the library's are.
std::vector<SkeletonTrack> named_clips(const Scene& scene, const SkeletonDriver& driver,
                                       const MotionChoice& choice) {
  std::vector<std::filesystem::path> paths{choice.file};
  if (choice.file.empty()) paths = scene.motion.library.value_or(std::vector{driver.skeleton.file()});
  std::vector<ClipFile> files;
  std::vector<SkeletonTrack> generated;
  std::vector<std::string> names;
  std::vector<std::pair<size_t, size_t>> places;  // a file, and the clip's number in it
  files.reserve(paths.size());
  for (const std::filesystem::path& path : paths) {
    if (!is_clip_file(path) ||
        (path == driver.skeleton.file() && driver.skeleton.hierarchy.animations.empty()))
      continue;
    for (size_t clip = 0;
         const std::string& name : files.emplace_back(path, driver, scene.motion).clip_names()) {
      names.push_back(name);
      places.emplace_back(files.size() - 1, clip++);
    }
  }
  if (names.empty() && !choice.file.empty()) throw InputError(choice.file, "has no named clips");
  if (names.empty()) generated = stock_clips(driver.skeleton);
  for (SkeletonTrack& track : generated) {
    track.file = driver.skeleton.file();
    names.push_back(track.name);
  }
  const auto read = [&](size_t i) {
    return generated.empty() ? files[places[i].first].read(places[i].second, kCurveRate, ClipFile::kPlayed)
                             : generated[i];
  };
  std::vector<SkeletonTrack> tracks;
  for (size_t i = 0; choice.all_clips && i < names.size(); ++i) tracks.push_back(read(i));
  for (const std::string& name : choice.clips)
    tracks.push_back(read(find_named(scene.file, "animation", name, names)));
  return tracks;
}

}  // namespace

void add_motion_options(CLI::App& command, MotionChoice& choice, MotionOptions& reading) {
  CLI::Option* file = command.add_option(
      "--motion", choice.file,
      "The driver's poses, as CSV, TUM, BVH, glTF or FBX; default for a character: its clips");
  command.add_option("--seconds", choice.seconds, "How long a character plays its clips; default: 10")
      ->check(CLI::Range(0.1, 3600.0))
      ->excludes(file);
  command.add_flag("--held-out", choice.held_out, "Play the clips that only the test sees")->excludes(file);
  add_motion_flags(command, reading);
}

SkeletonTrack chosen_skeleton_poses(const Scene& scene, const SkeletonDriver& driver,
                                    const MotionChoice& choice, const Monitor& monitor) {
  if (const std::string& name = scene.motion.reading.animation; !choice.file.empty() || !name.empty()) {
    SkeletonTrack track = choice.file.empty() ? named_clips(scene, driver, {.clips = {name}}).front()
                                              : read_skeleton_poses(choice.file, driver, scene.motion);
    monitor.note(track.file, track.notes);
    return track;
  }
  const ClipLibrary library = load_library(scene, driver, monitor);
  const auto names_of = [](const std::vector<LibraryClip>& clips) {
    std::set<std::string> names;
    for (const LibraryClip& clip : clips) names.insert(clip.name);
    return names.size();
  };
  monitor.tell(
      NoticeKind::kStatus,
      fmt::format("{} {}clips are for training, {} are held out, and {} poses and deaths are left out",
                  names_of(library.training), library.generated ? "generated " : "",
                  names_of(library.held_out), library.left_out.size()));
  return played_motion(scene, driver.skeleton, library, choice.held_out ? Purpose::kTest : Purpose::kTrain,
                       choice.seconds);
}

std::vector<SkeletonTrack> chosen_clips(const Scene& scene, const SkeletonDriver& driver,
                                        const MotionChoice& choice, const Monitor& monitor) {
  if (!choice.names_clips()) return {chosen_skeleton_poses(scene, driver, choice, monitor)};
  std::vector<SkeletonTrack> tracks = named_clips(scene, driver, choice);
  for (const SkeletonTrack& track : tracks) monitor.note(track.file, track.notes);
  return tracks;
}

}  // namespace lissom
