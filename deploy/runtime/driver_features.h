#pragma once

// What the integrator is told about the driver. Training calls the same functions.

#include "deploy/format/model_data.h"
#include "deploy/runtime/pose.h"

namespace lissom {

/// The driver at the end of the step being taken, then at the three steps before.
using PoseHistory = std::array<Pose, 4>;

inline constexpr size_t kMaxFeatures = 36;

constexpr size_t feature_count(Encoding encoding) {
  return encoding == Encoding::kDriverFrame ? 9 : kMaxFeatures;
}

/// The length of the vector that ModelData::moments multiplies.
constexpr size_t moment_count(size_t latent) { return 9 * (latent + 1) + 3; }

/// kDriverFrame, all in the driver's current frame: the shift of the inertial target by gravity and the
/// driver's acceleration (m), the rotation vector w1 back to the last step, and w2 - 2 w1. None depends on
/// world position, constant velocity or heading. kWorldAxes: for each of three steps, the displacement (m)
/// and the rotation matrix.
void driver_features(Encoding encoding, const PoseHistory& poses, double step, const Triple& gravity,
                     float* features);

/// From kDriverFrame features, the rotations to the last two steps' frames, each minus the identity;
/// row-major.
std::array<std::array<float, 9>, 2> frame_changes(const float* features);

/// How far past its range a value may go, as a share of the range's width.
inline constexpr float kRangeSlack = 0.1F;

/// Leaves values inside the range alone, and bends the others smoothly to within the slack. True if any was
/// outside.
bool hold_within(const Range& range, float* values);

}  // namespace lissom
