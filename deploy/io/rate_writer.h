#pragma once

#include "deploy/io/pose_file.h"
#include "deploy/io/trajectory_file.h"

namespace lissom {

/// Writes a rollout as a trajectory in the world, at the track's first time + k * interval, whatever the
/// rollout's own step. The driver's pose is the track's, and the shape in its frame is blended between the
/// two nearest steps.
class RateWriter {
 public:
  /// Where a pose alone puts the vertices, in the driver's frame.
  using Skinning = std::function<std::vector<float>(const DriverPose&)>;

  /// With `skinning`, only what that leaves over is blended, so attached vertices are exact between steps
  /// too.
  RateWriter(const std::filesystem::path& path, const PoseTrack& track, double step, double interval,
             size_t vertices, Skinning skinning = {});

  size_t frames() const { return poses_.size(); }
  /// The last sample may lie beyond the last whole step. This adds a step if so, over which the driver
  /// carries on.
  void extend(Clip& steps, ControlTrack& controls) const;
  /// Each step's shape in turn, in the driver's frame.
  void add(std::span<const float> positions, const DriverPose& step_pose);
  void commit() { file_.commit(); }

 private:
  /// In steps, and whole if it is within rounding of that.
  double time_of(size_t sample) const;

  Clip poses_;
  double steps_per_sample_;
  TrajectoryWriter file_;
  Skinning skinning_;
  std::vector<float> before_, world_;
  size_t steps_ = 0;
  size_t written_ = 0;
};

}  // namespace lissom
