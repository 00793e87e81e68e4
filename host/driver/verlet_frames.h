#pragma once

#include "host/driver/take.h"
#include "host/verlet/verlet_body.h"

namespace lissom {

/// Writes the body.substeps frames that lead up to pose `step` of the take, which is at least 1. Past its end
/// the driver is still.
void write_verlet_frames(const VerletBody& body, const Take& take, size_t step, const ControlRanges& ranges,
                         const Eigen::Vector3d& gravity, VerletFrame<float>* frames);

}  // namespace lissom
