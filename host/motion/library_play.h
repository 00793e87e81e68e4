#pragma once

#include "host/math/random.h"
#include "host/motion/library_clip.h"

namespace lissom {

/// As a game plays them: from `idle`, clips are cross-faded at random speeds, with travel, turns and hops
/// added, and pauses between. It lasts at least that long, and is keyed at 30 or 60 Hz.
StanceTrack play_clips(const Puppet& puppet, const LibraryClip& idle, const std::vector<LibraryClip>& clips,
                       double seconds, Random& random);

}  // namespace lissom
