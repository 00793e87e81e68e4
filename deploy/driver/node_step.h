#pragma once

#include "deploy/driver/coarse_step.h"

namespace lissom {

/// For `substeps` of that many seconds each, in which the driver goes from `from` to `to` at a steady rate.
/// `before` is its pose one substep before `from`.
CoarseStep node_step(const ModelSettings& model, double seconds, size_t substeps, const Pose& before,
                     const Pose& from, const Pose& to, const Controls& controls);

using NodeFeatures = std::array<float, kNodeFeatures + 2 * kMaxPoseCode>;

/// The force network's inputs from the driver, as that step begins. `last_code` is from a step earlier.
NodeFeatures node_features(const ModelSettings& model, const CoarseStep& step, const PoseCode& code,
                           const PoseCode& last_code);

}  // namespace lissom
