#include "tools/cli/scene_motion.h"

#include <fmt/format.h>

#include <set>

#include "datasets/character_motion.h"
#include "deploy/io/names.h"
#include "deploy/tools/motion_flags.h"
#include "host/motion/clip_file.h"

namespace lissom {
namespace {

/// A clip that is named without a file is looked for where the library's are.
std::filesystem::path file_with_clip(const Scene& scene, const SkeletonDriver& driver) {
  std::vector<std::filesystem::path> owners;
  std::vector<std::string> names;
  for (const std::filesystem::path& file : scene.motion.library.value_or(std::vector{driver.puppet.file()})) {
    if (!is_clip_file(file)) continue;
    std::ranges::copy(ClipFile(file, driver, scene.motion).clip_names(), std::back_inserter(names));
    owners.resize(names.size(), file);
  }
  return owners[find_named(scene.file, "animation", scene.motion.reading.animation, names)];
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

StanceTrack chosen_stances(const Scene& scene, const SkeletonDriver& driver, const MotionChoice& choice,
                           const Monitor& monitor) {
  if (!choice.file.empty() || !scene.motion.reading.animation.empty()) {
    StanceTrack track =
        read_stances(choice.file.empty() ? file_with_clip(scene, driver) : choice.file, driver, scene.motion);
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
  return played_motion(scene, driver.puppet, library, choice.held_out ? Purpose::kTest : Purpose::kTrain,
                       choice.seconds);
}

}  // namespace lissom
