#pragma once

// Notes on a track that reads well, but is probably not what its author meant. Each names the flag to try.

#include "deploy/io/pose_file.h"

namespace lissom {

void note_gaps(PoseTrack& track);
/// For a format that declares no units, once the options' are applied.
void note_implausible_units(PoseTrack& track, const MotionOptions& options);
/// For the driver of a loose object, which is modelled upright.
void note_tilted_start(PoseTrack& track);

}  // namespace lissom
