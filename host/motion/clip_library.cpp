#include "host/motion/clip_library.h"

#include <fmt/format.h>

#include <set>

#include "deploy/io/motion_formats.h"
#include "deploy/io/names.h"
#include "deploy/io/text.h"
#include "host/motion/clip_file.h"
#include "host/motion/stock_clips.h"

namespace lissom {
namespace {

constexpr size_t kOneHeldOutIn = 5;

/// Such a name is the same in every file of a library.
bool is_exporters_name(const std::string& name) {
  return name == "0" || name.ends_with("mixamo.com") || name.ends_with("Take 001") ||
         name.ends_with("Unreal Take");
}

/// Gathers clips into `library.training`.
class Shelver {
 public:
  Shelver(const Scene& scene, const SkeletonDriver& driver, const Monitor& monitor, ClipLibrary& library)
      : scene_(scene), driver_(driver), monitor_(monitor), library_(library) {}

  void add(const SkeletonTrack& track) {
    poses_ += track.times.size() * driver_.skeleton.names.size();
    if (poses_ > kMaxJointPoses)
      scene_.fail("motion.library", "the clips pass the limit of 20,000,000 joint poses at 60 Hz");
    std::vector<LibraryClip> clips = library_clips(driver_.skeleton, track);
    if (clips.empty()) library_.left_out.push_back(track.name);
    std::ranges::move(clips, std::back_inserter(library_.training));
  }

  void add_file(const std::filesystem::path& path) {
    if (!is_clip_file(path)) return add(read_skeleton_poses(path, driver_, scene_.motion));
    const ClipFile file(path, driver_, scene_.motion);
    std::set<std::string> notes;
    for (size_t clip = 0; clip < file.rig().hierarchy.animations.size(); ++clip) {
      monitor_.stop_if_cancelled();
      SkeletonTrack track = file.read(clip, kLibraryRate, ClipFile::kPlayedEven);
      if (is_exporters_name(track.name)) track.name = path.stem().string();
      notes.insert(track.notes.begin(), track.notes.end());
      add(track);
    }
    monitor_.note(path, {notes.begin(), notes.end()});
  }

 private:
  const Scene& scene_;
  const SkeletonDriver& driver_;
  const Monitor& monitor_;
  ClipLibrary& library_;
  size_t poses_ = 0;
};

/// The calmest that stands; one that says so, and has little else in its name, is preferred.
const LibraryClip& idle_of(const std::vector<LibraryClip>& clips) {
  return *std::ranges::min_element(clips, {}, [](const LibraryClip& clip) {
    const bool named = lower_case(clip.name).find("idle") != std::string::npos;
    return clip.unrest + (named ? 0.005 * static_cast<double>(clip.name.size()) : 0.3) +
           (clip.travels ? 1 : 0) + (clip.loops ? 0 : 0.3);
  });
}

/// Gaits and other clips each give their share, so that the test has both.
std::set<std::string> usual_hold_out(const ClipLibrary& library) {
  std::array<std::set<std::string>, 2> names;
  for (const LibraryClip& clip : library.training) {
    if (clip.name != library.idle.name && !names[0].contains(clip.name) && !names[1].contains(clip.name))
      names[int{clip.travels && clip.loops}].insert(clip.name);
  }
  std::set<std::string> held;
  for (const std::set<std::string>& kind : names) {
    size_t number = 0;
    for (const std::string& name : kind) {
      if (++number % kOneHeldOutIn == 3) held.insert(name);
    }
  }
  return held;
}

std::set<std::string> named_hold_out(const Scene& scene, const std::vector<std::string>& wanted,
                                     const ClipLibrary& library) {
  std::set<std::string> all(library.left_out.begin(), library.left_out.end()), held;
  for (const LibraryClip& clip : library.training) all.insert(clip.name);
  const std::vector<std::string> names(all.begin(), all.end());
  for (const std::string& name : wanted) {
    held.insert(scene.at_key("motion.hold_out",
                             [&] { return names[find_named("the library", "clip", name, names)]; }));
  }
  return held;
}

std::string left_out_names(const ClipLibrary& library) {
  std::vector<std::string> names(library.left_out.size());
  std::ranges::transform(library.left_out, names.begin(), excerpt);
  return fmt::to_string(fmt::join(names, ", "));
}

}  // namespace

std::string no_humanoid_warning(const Skeleton& skeleton) {
  return fmt::format(
      "no humanoid was recognised in {}, so its legs and arms will stay still in generated clips, and it "
      "cannot play another rig's. If it is one, name its hips, legs, arms and head in [character.humanoid]",
      skeleton.file().string());
}

ClipLibrary load_library(const Scene& scene, const SkeletonDriver& driver, const Monitor& monitor) {
  const Skeleton& skeleton = driver.skeleton;
  const MotionSettings& motion = scene.motion;
  ClipLibrary library;
  Shelver shelver(scene, driver, monitor, library);
  if (motion.library) {
    for (const std::filesystem::path& path : *motion.library) shelver.add_file(path);
  } else if (!skeleton.hierarchy.animations.empty()) {
    shelver.add_file(skeleton.file());
  }
  if (library.training.empty()) {
    if (motion.library && !motion.library->empty())
      scene.fail("motion.library",
                 "[motion] library holds only poses and deaths: " + left_out_names(library));
    library.generated = true;
    if (!is_humanoid(skeleton)) monitor.tell(NoticeKind::kWarning, no_humanoid_warning(skeleton));
    for (const SkeletonTrack& track : stock_clips(skeleton)) shelver.add(track);
  }
  if (!library.left_out.empty())
    monitor.tell(NoticeKind::kStatus, "left out as poses or deaths: " + left_out_names(library));
  library.idle = idle_of(library.training);
  const std::set<std::string> held =
      motion.hold_out ? named_hold_out(scene, *motion.hold_out, library) : usual_hold_out(library);
  const auto tested = std::ranges::stable_partition(
      library.training, [&](const LibraryClip& clip) { return !held.contains(clip.name); });
  std::ranges::move(tested, std::back_inserter(library.held_out));
  library.training.erase(tested.begin(), tested.end());
  if (library.training.empty()) scene.fail("motion.hold_out", "[motion] hold_out leaves no clip to train on");
  library.idle = idle_of(library.training);
  return library;
}

}  // namespace lissom
