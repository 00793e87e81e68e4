#pragma once

#include "datasets/motion_plan.h"
#include "host/motion/clip_library.h"
#include "host/outfit/outfit.h"

namespace lissom {

/// A character's clips as a game plays them, for at least that long. The test plays the held-out clips, if
/// there are any, and each purpose and `number` has a sequence of its own.
SkeletonTrack played_motion(const Scene& scene, const Skeleton& skeleton, const ClipLibrary& library,
                            Purpose purpose, double seconds, uint32_t number = 0);

/// What a bake needs of a scene's character.
struct Cast {
  Outfit outfit;
  ClipLibrary library;
};

/// Throws InputError.
Cast load_cast(const Scene& scene, const Monitor& monitor = {});

/// Training plays the library's clips, and others that are invented from those and from generated ones.
/// Practice plays only invented ones. The test has a take for each held-out clip, which it is named for. This
/// keeps references to both.
SkeletonMotion skeleton_motion(const Scene& scene, const Cast& cast);

/// The whole skeleton through one of that plan's test takes, a pose for each step.
std::vector<SkeletonPose> test_skeleton_poses(const Scene& scene, const Cast& cast, const Take& take);

}  // namespace lissom
