#pragma once

// What the integrator is told about the driver. Training calls the same functions.

#include "deploy/format/model_data.h"
#include "deploy/runtime/coasting.h"

namespace lissom {

/// The driver at the end of the step being taken, then at the three steps before.
using PoseHistory = std::array<Pose, 4>;

inline constexpr size_t kMaxFeatures = 36;

constexpr size_t feature_count(Encoding encoding) {
  return encoding == Encoding::kDriverFrame ? 9 : kMaxFeatures;
}

/// With an input for the stiffness and the damping, if they can change.
inline size_t feature_count(const ModelData& model) {
  return feature_count(model.encoding) + size_t{model.controls.has_stiffness()} +
         size_t{model.controls.has_damping()};
}

/// The length of the vector that ModelData::moments multiplies.
constexpr size_t moment_count(size_t latent) { return 9 * (latent + 1) + 3; }

/// kDriverFrame, all in the driver's current frame: the shift of the inertial target by gravity and the
/// driver's acceleration (m), the rotation vector w1 back to the last step, and w2 - 2 w1. None depends on
/// world position, constant velocity or heading. kWorldAxes: for each of three steps, the displacement (m)
/// and the rotation matrix.
void driver_features(Encoding encoding, const PoseHistory& poses, double step, const Triple& gravity,
                     float* features);

/// Adds the air's push to the shift in kDriverFrame features, and appends the controls' own inputs: the log
/// of the stiffness, and Coasting::damped.
void add_control_features(const ControlRanges& ranges, const Controls& controls, const PoseHistory& poses,
                          double step, float* features);

/// From kDriverFrame features, row-major D1 and D2 such that shapes x1 and x2 coast to
/// 2 (I + D1) x1 - (I + D2) x2. Without damping or drag, I + Dk is the rotation to that step's frame.
std::array<std::array<float, 9>, 2> frame_changes(const float* features, const Coasting& coasting = {});

/// How far past its range a value may go, as a share of the range's width.
inline constexpr float kRangeSlack = 0.1F;

/// Leaves values inside the range alone, and bends the others smoothly to within the slack. True if any was
/// outside.
bool hold_within(const Range& range, float* values);

}  // namespace lissom
