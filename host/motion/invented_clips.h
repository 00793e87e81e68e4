#pragma once

#include "host/math/random.h"
#include "host/motion/library_clip.h"

namespace lissom {

/// Makes clips that no library has from those that one has: mirrored, reversed, blended, exaggerated, frozen,
/// and with their joints swayed. A model that trains on them copes with clips that it has not seen.
class ClipInventor {
 public:
  /// Keeps references to `skeleton` and to the sources, of which there must be one at least.
  ClipInventor(const Skeleton& skeleton, std::vector<const LibraryClip*> sources);

  LibraryClip invent(Random& random) const;

 private:
  SkeletonPose mirrored(const SkeletonPose& relative) const;

  const Skeleton& skeleton_;
  std::vector<const LibraryClip*> sources_;
  std::vector<int> opposites_;      // of each joint; itself if it has none
  std::vector<double> mobilities_;  // rad: how far each turns in the sources
  std::vector<double> reaches_;     // m: from each to the farthest joint under it
  SkeletonPose bound_;              // the bind pose, as a LibraryClip's frame
};

}  // namespace lissom
