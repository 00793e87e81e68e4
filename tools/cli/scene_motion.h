#pragma once

#include <CLI/CLI.hpp>

#include "host/base/monitor.h"
#include "host/motion/skeleton_track.h"
#include "host/scene/scene.h"

namespace lissom {

/// What moves a character: a file, or else its library as a game plays it.
struct MotionChoice {
  std::filesystem::path file;
  double seconds = 10;
  bool held_out = false;
  std::vector<std::string> clips;  // of that file, or else of the library
  bool all_clips = false;

  bool names_clips() const { return all_clips || !clips.empty(); }
};

void add_motion_options(CLI::App& command, MotionChoice& choice, MotionOptions& reading);

/// Throws InputError.
SkeletonTrack chosen_skeleton_poses(const Scene& scene, const SkeletonDriver& driver,
                                    const MotionChoice& choice, const Monitor& monitor);
/// The clips that it names, or else that one track.
std::vector<SkeletonTrack> chosen_clips(const Scene& scene, const SkeletonDriver& driver,
                                        const MotionChoice& choice, const Monitor& monitor);

}  // namespace lissom
