#pragma once

// Between the world and the driver's frame, in which attached vertices and colliders are at their rest
// coordinates.

#include "deploy/driver/coasting.h"
#include "deploy/driver/driver_pose.h"
#include "host/math/points.h"

namespace lissom {

/// Turns a direction in the driver's frame into one in the world.
Eigen::Matrix3d rotation_of(const DriverPose& pose);
Points to_world(const Points& positions, const DriverPose& pose);

/// A body's shape, in the frame of the driver as it then stood.
struct PosedShape {
  Points positions;
  DriverPose pose;
};

/// Where an earlier shape's points would be seen from `now`, had they stayed still in the world.
Points seen_from(const DriverPose& now, const PosedShape& shape);

/// Where inertia, gravity and the air alone would take the body in one step, in the frame of `now`.
Points coasting_target(const PosedShape& last, const PosedShape& before, const DriverPose& now,
                       const Coasting& coasting, const Eigen::Vector3d& gravity);

/// Between two steps the driver moves and turns at a steady rate. Before the first it is still.
DriverPose pose_at_substep(const Clip& clip, int64_t substep, int substeps);

}  // namespace lissom
