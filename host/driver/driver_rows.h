#pragma once

#include "deploy/driver/driver_pose.h"
#include "deploy/driver/features.h"
#include "host/energy/step_terms.h"

namespace lissom {

/// What training needs to know of the driver at one step, as the columns of one row of floats.
struct DriverRow {
  Features features;
  FrameChanges changes;  // of those
  StepFrame<float> frame;
  Vec3<float> travel;  // of the mean anchor over the step before this one, in the current frame
  /// BDF2's inertial target is the mean of two. The first is of the last two shapes, and the second of the
  /// two before them.
  std::array<StepFrame<float>, 2> bdf2;
  float damping;  // the control's, 1/s
  /// Its place in a table of rows, if it is in one, and how many rows of its clip come before and after it.
  float number, earlier, later;
};

/// A BDF2 step minimises the potential of an Euler step that is this share as long.
inline constexpr double kBdf2Share = 2.0 / 3;

inline constexpr int kDriverRowValues = sizeof(DriverRow) / sizeof(float);

/// As the runtime computes it. A pose that has only the frame's joint stands for the bind pose.
PoseCode pose_code_of(const ModelData& model, const DriverPose& pose);

/// One row per pose, for a driver that was still before the clip began. Uses the model's settings, skeleton
/// and anchors, and holds the features within its driver range as the runtime does.
std::vector<DriverRow> driver_rows(const ModelData& model, const Clip& clip, const ControlTrack& track = {});

}  // namespace lissom
