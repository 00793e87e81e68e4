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

/// Where inertia, gravity and the air alone would take the body in one step, in the frame of `now`.
Points coasting_target(const PosedShape& last, const PosedShape& before, const DriverPose& now,
                       const Coasting& coasting, const Eigen::Vector3d& gravity);

}  // namespace lissom
