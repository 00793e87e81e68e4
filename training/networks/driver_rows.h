#pragma once

#include "deploy/io/pose_file.h"
#include "deploy/runtime/driver_features.h"
#include "host/energy/step_terms.h"

namespace lissom {

/// What training needs to know of the driver at one step, as the columns of one row of floats.
struct DriverRow {
  std::array<float, kMaxFeatures> features;     // the first feature_count() are used
  std::array<std::array<float, 9>, 2> changes;  // frame_changes() of those
  StepFrame<float> frame;
  Vec3<float> travel;  // of the mean anchor over the step before this one, in the current frame
};

inline constexpr int kDriverRowValues = sizeof(DriverRow) / sizeof(float);

/// One row per pose, for a driver that was still before the clip began. Uses the model's step, gravity,
/// controls and encoding, and holds the features within its driver range as the runtime does.
void append_driver_rows(const ModelData& model, const Clip& clip, std::vector<DriverRow>& rows,
                        const ControlTrack& track = {});

}  // namespace lissom
