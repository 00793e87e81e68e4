#pragma once

#include "host/math/random.h"
#include "host/motion/skeleton_track.h"

namespace lissom {

inline constexpr double kLibraryRate = 60;  // Hz

/// A clip as a game holds it: on the spot, with its travel set apart, and in a form that can be blended.
struct LibraryClip {
  std::string name;
  /// At kLibraryRate. The pelvis is in the world, the joints on it are relative to those that they hang on,
  /// and the others are relative to the pelvis.
  std::vector<SkeletonPose> frames;
  Triple velocity{0, 0, 0};  // m/s, level
  bool travels = false;
  bool loops = false;
  double unrest = 0;  // 0 for standing still as it was bound

  double seconds() const { return static_cast<double>(frames.size() - 1) / kLibraryRate; }
  /// It repeats if it loops, and otherwise holds its last frame.
  SkeletonPose at(double time) const;
};

/// A long capture gives several. A pose, a death, or anything else that ends lying down gives none.
std::vector<LibraryClip> library_clips(const Skeleton& skeleton, const SkeletonTrack& track);

/// The joint that a LibraryClip holds this one relative to, unless it is the pelvis.
int relative_to(const Skeleton& skeleton, int joint);
/// To a LibraryClip's frame, and from one.
SkeletonPose relative_skeleton_pose(const Skeleton& skeleton, const SkeletonPose& world);
SkeletonPose world_skeleton_pose(const Skeleton& skeleton, const SkeletonPose& relative);

/// As a game plays them: from `idle`, clips are cross-faded at random speeds, with travel, turns and hops
/// added, and pauses between. It lasts at least that long, and is keyed at 30 or 60 Hz.
SkeletonTrack play_clips(const Skeleton& skeleton, const LibraryClip& idle,
                         const std::vector<LibraryClip>& clips, double seconds, Random& random);

}  // namespace lissom
