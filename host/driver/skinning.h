#pragma once

// How a skeleton's poses move a body's skin and capsules within the driver's frame.

#include "deploy/driver/driver_pose.h"
#include "host/energy/rigging.h"
#include "host/math/points.h"

namespace lissom {

/// A pose that has only the frame's joint stands for the bind pose.
SkinningMatrices skinning_matrices(const Rigging& rigging, const DriverPose& pose);
/// Between two steps, skin and capsules move along straight lines.
SkinningMatrices matrices_between(const SkinningMatrices& from, const SkinningMatrices& to, double share);
/// How far skinning moves each vertex from its rest.
Points skin_offsets(const Rigging& rigging, const SkinningMatrices& matrices);
/// Any shape in the bind pose, under the character's own weights.
Points skin_points(const Rigging& rigging, const SkinningMatrices& matrices, Points bound);
/// The shape that a model's weights take nearest to `posed`.
Points before_carrying(const Rigging& rigging, const SkinningMatrices& matrices, const Points& posed);
/// The skeleton in its bind pose, upright, with the frame's joint at that place.
DriverPose bind_pose_at(const Rigging& rigging, const Triple& position);

}  // namespace lissom
