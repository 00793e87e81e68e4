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
};

inline constexpr int kDriverRowValues = sizeof(DriverRow) / sizeof(float);

/// One row per pose, for a driver that was still before the clip began. Uses the model's settings and
/// anchors, and holds the features within its driver range as the runtime does.
std::vector<DriverRow> driver_rows(const ModelData& model, const Clip& clip, const ControlTrack& track = {});

}  // namespace lissom
