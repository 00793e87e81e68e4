#pragma once

// How the driver's poses become the integrator's inputs. The runtime and training both call this.

#include "deploy/driver/coasting.h"
#include "deploy/format/feature_layout.h"

namespace lissom {

/// The driver's frame at the end of the step being taken, then at the three steps before.
using PoseHistory = std::array<Pose, 4>;

/// One row, as FeatureLayout describes it. For Encoding::kWorldAxes it holds the displacement (m) and the
/// rotation matrix of each of three steps.
struct Features {
  std::array<float, kMaxFeatures> values{};

  Triple shift() const { return triple(FeatureLayout::kShift); }
  Triple turn() const { return triple(FeatureLayout::kTurn); }
  Triple turn_change() const { return triple(FeatureLayout::kTurnChange); }

 private:
  Triple triple(Columns at) const { return {values[at.first], values[at.first + 1], values[at.first + 2]}; }
};

/// `coasting` is that of `controls`.
Features driver_features(const ModelSettings& model, const PoseHistory& poses, const Controls& controls,
                         const Coasting& coasting);

/// A skeleton's pose in a few numbers, in metres, and then zeros. It is 0 in the bind pose.
using PoseCode = std::array<float, kMaxPoseCode>;

/// From the codes at the end of the step being taken, and at the two steps before.
void add_pose_features(const ModelSettings& model, const PoseCode& now, const PoseCode& last,
                       const PoseCode& before, Features& features);

/// Row-major, such that the earlier shapes x1 and x2 coast to 2 (I + last) x1 - (I + before) x2. Without
/// damping or drag, I plus either is the rotation to that step's frame.
struct FrameChanges {
  std::array<float, 9> last;
  std::array<float, 9> before;
};

/// For Encoding::kDriverFrame.
FrameChanges frame_changes(const Features& features, const Coasting& coasting);

}  // namespace lissom
