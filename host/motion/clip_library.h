#pragma once

#include "host/base/monitor.h"
#include "host/motion/library_clip.h"
#include "host/scene/scene.h"

namespace lissom {

/// All that a character can play.
struct ClipLibrary {
  LibraryClip idle;  // all play begins with it, the test's too
  std::vector<LibraryClip> training;
  std::vector<LibraryClip> held_out;  // empty if there are too few clips to spare any
  std::vector<std::string> left_out;  // poses and deaths
  bool generated = false;
};

/// From `motion.library`, or else the character's own clips, or else generated ones. Throws InputError.
ClipLibrary load_library(const Scene& scene, const SkeletonDriver& driver, const Monitor& monitor = {});

/// For a skeleton that has no roles: what follows from that, and how to mend it.
std::string no_humanoid_warning(const Skeleton& skeleton);

}  // namespace lissom
