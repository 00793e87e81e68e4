#pragma once

#include "host/motion/stance_track.h"

namespace lissom {

/// A person 1.7 m tall in a T-pose, who faces +z. Each joint is named for its role.
Puppet stock_humanoid();

/// Generated standing, gaits, jumps, turns, lunges and bows. A puppet that is no humanoid moves as one piece.
std::vector<StanceTrack> stock_clips(const Puppet& puppet);

}  // namespace lissom
