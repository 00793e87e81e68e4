#pragma once

#include "host/motion/skeleton_track.h"

namespace lissom {

/// A person 1.7 m tall in a T-pose, who faces +z. Each joint is named for its role.
Skeleton stock_humanoid();

/// Generated standing, gaits, jumps, turns, lunges and bows. A skeleton that is no humanoid moves as one
/// piece.
std::vector<SkeletonTrack> stock_clips(const Skeleton& skeleton);

}  // namespace lissom
