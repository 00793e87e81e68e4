#include "datasets/character_motion.h"

#include <fmt/format.h>

#include <set>

#include "host/base/parallel.h"
#include "host/motion/clip_file.h"
#include "host/motion/invented_clips.h"
#include "host/motion/library_clip.h"
#include "host/motion/stock_clips.h"

namespace lissom {
namespace {

constexpr double kTakeSeconds = 6;

Random clip_stream(const Scene& scene, Purpose purpose, size_t number) {
  constexpr uint32_t kStreamsOfAClip = 32;  // the motion plan's own are below this
  return {static_cast<uint32_t>(scene.motion.seed),
          static_cast<uint32_t>(kStreamsOfAClip * (number + 1)) + static_cast<uint32_t>(purpose)};
}

Take take_of(const Scene& scene, const Cast& cast, std::string name, const SkeletonTrack& track) {
  return {.name = std::move(name),
          .poses = resample(driver_track(cast.outfit.driver, track), scene.simulation.step)};
}

std::vector<std::string> held_out_names(const ClipLibrary& library) {
  std::set<std::string> names;
  for (const LibraryClip& clip : library.held_out) names.insert(clip.name);
  return {names.begin(), names.end()};
}

/// Without held-out clips, it is another sequence of those that training has.
SkeletonTrack test_track(const Scene& scene, const Cast& cast, size_t number, double seconds) {
  const ClipLibrary& library = cast.library;
  const Skeleton& skeleton = cast.outfit.driver.skeleton;
  if (library.held_out.empty())
    return played_motion(scene, skeleton, library, Purpose::kTest, seconds, number);
  const std::string name = held_out_names(library).at(number);
  std::vector<LibraryClip> pieces = library.held_out;
  std::erase_if(pieces, [&](const LibraryClip& clip) { return clip.name != name; });
  Random random = clip_stream(scene, Purpose::kTest, number);
  return play_clips(skeleton, library.idle, pieces, seconds, random);
}

std::vector<std::string> test_names(const ClipLibrary& library) {
  return library.held_out.empty() ? std::vector<std::string>{"the training clips"} : held_out_names(library);
}

Takes test_takes(const Scene& scene, const Cast& cast, double seconds) {
  const std::vector<std::string> names = test_names(cast.library);
  const double each = std::max(seconds / static_cast<double>(names.size()), std::min(seconds, kTakeSeconds));
  Takes takes;
  for (const std::string& name : names)
    takes.push_back(take_of(scene, cast, name, test_track(scene, cast, takes.size(), each)));
  return takes;
}

Takes played_takes(const Scene& scene, const Cast& cast, Purpose purpose, double seconds) {
  constexpr size_t kInventedInATake = 5;
  constexpr size_t kOnePlainIn = 4;  // of the training takes
  const ClipLibrary& library = cast.library;
  const Skeleton& skeleton = cast.outfit.driver.skeleton;
  std::vector<LibraryClip> stock;
  for (const SkeletonTrack& track : library.generated ? std::vector<SkeletonTrack>() : stock_clips(skeleton))
    std::ranges::move(library_clips(skeleton, track), std::back_inserter(stock));
  std::vector<const LibraryClip*> sources;
  while (sources.size() < std::max<size_t>(3 * stock.size(), 1)) {  // the character's own count for more
    for (const LibraryClip& clip : library.training) sources.push_back(&clip);
  }
  for (const LibraryClip& clip : stock) sources.push_back(&clip);
  const ClipInventor inventor(skeleton, std::move(sources));

  constexpr std::array kPurposes{"train", "validation", "test", "practice"};
  Takes takes(static_cast<size_t>(std::ceil(seconds / kTakeSeconds)));
  parallel_for(takes.size(), [&](size_t number) {
    Random random = clip_stream(scene, purpose, number);
    const bool plain =
        purpose == Purpose::kValidation || (purpose == Purpose::kTrain && number % kOnePlainIn == 0);
    std::vector<LibraryClip> invented;
    while (!plain && invented.size() < kInventedInATake) invented.push_back(inventor.invent(random));
    takes[number] = take_of(
        scene, cast, fmt::format("played {} clip {}", kPurposes[static_cast<size_t>(purpose)], number + 1),
        play_clips(skeleton, library.idle, plain ? library.training : invented,
                   std::min(seconds, kTakeSeconds), random));
    takes[number].dispensable = true;
  });
  return takes;
}

}  // namespace

SkeletonTrack played_motion(const Scene& scene, const Skeleton& skeleton, const ClipLibrary& library,
                            Purpose purpose, double seconds, uint32_t number) {
  Random random = clip_stream(scene, purpose, number);
  const bool held_out = purpose == Purpose::kTest && !library.held_out.empty();
  SkeletonTrack track =
      play_clips(skeleton, library.idle, held_out ? library.held_out : library.training, seconds, random);
  track.file = library.generated ? "generated motion" : "the library's motion";
  return track;
}

Cast load_cast(const Scene& scene, const Monitor& monitor) {
  Cast cast{.outfit = load_outfit(scene, monitor)};
  cast.library = load_library(scene, cast.outfit.driver, monitor);
  return cast;
}

SkeletonMotion skeleton_motion(const Scene& scene, const Cast& cast) {
  const SkeletonDriver& driver = cast.outfit.driver;
  return {.read =
              [&](const std::filesystem::path& file) {
                return driver_track(driver, read_skeleton_poses(file, driver, scene.motion));
              },
          .make =
              [&](Purpose purpose, size_t frames) {
                const double seconds = static_cast<double>(frames) * scene.simulation.step;
                return purpose == Purpose::kTest ? test_takes(scene, cast, seconds)
                                                 : played_takes(scene, cast, purpose, seconds);
              }};
}

std::vector<SkeletonPose> test_skeleton_poses(const Scene& scene, const Cast& cast, const Take& take) {
  const double step = scene.simulation.step;
  const std::vector<std::string> names = test_names(cast.library);
  const SkeletonTrack track =
      scene.motion.test.empty() ? test_track(scene, cast, std::ranges::find(names, take.name) - names.begin(),
                                             step * static_cast<double>(take.poses.size()))
                                : read_skeleton_poses(take.name, cast.outfit.driver, scene.motion);
  std::vector<SkeletonPose> skeleton_poses = resampled(track, step).poses;
  skeleton_poses.resize(take.poses.size());
  return skeleton_poses;
}

}  // namespace lissom
