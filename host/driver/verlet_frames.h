#pragma once

#include "host/driver/take.h"
#include "host/verlet/verlet_body.h"

namespace lissom {

/// One of the 2^refinement equal parts of the step that leads up to a take's pose `step`, which is at
/// least 1.
struct StepPart {
  size_t step;
  int refinement = 0;
  int part = 0;
};

/// Writes that part's body.substeps frames. Past the take's end the driver is still.
void write_verlet_frames(const VerletBody& body, const Take& take, const StepPart& at,
                         const ControlRanges& ranges, const Eigen::Vector3d& gravity,
                         VerletFrame<float>* frames);

/// What Batch::pose() takes for that part.
std::vector<Vec3<float>> verlet_skinning(const Rigging& rigging, const Take& take, const StepPart& at);

}  // namespace lissom
