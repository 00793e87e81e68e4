#pragma once

#include "host/motion/stance_track.h"

namespace lissom {

inline constexpr double kLibraryRate = 60;  // Hz

/// A clip as a game holds it: on the spot, with its travel set apart, and in a form that can be blended.
struct LibraryClip {
  std::string name;
  /// At kLibraryRate. The pelvis is in the world, the joints under it are relative to their parents, and the
  /// others are relative to the pelvis.
  std::vector<Stance> frames;
  Triple velocity{0, 0, 0};  // m/s, level
  bool travels = false;
  bool loops = false;
  double unrest = 0;  // 0 for standing still as it was bound

  double seconds() const { return static_cast<double>(frames.size() - 1) / kLibraryRate; }
  /// It repeats if it loops, and otherwise holds its last frame.
  Stance at(double time) const;
};

/// A long capture gives several. A pose, a death, or anything else that ends lying down gives none.
std::vector<LibraryClip> library_clips(const Puppet& puppet, const StanceTrack& track);

/// The joint that a LibraryClip holds this one relative to, unless it is the pelvis.
int relative_to(const Puppet& puppet, int joint);
/// To a LibraryClip's frame, and from one.
Stance relative_stance(const Puppet& puppet, const Stance& world);
Stance world_stance(const Puppet& puppet, const Stance& relative);

}  // namespace lissom
