#pragma once

#include "deploy/io/pose_file.h"

namespace lissom {

/// Values that hold throughout, except where the motion file has a column of its own.
struct ControlRequest {
  std::array<std::optional<double>, kSliders.size()> sliders;
  std::optional<Triple> wind;

  bool operator==(const ControlRequest&) const = default;
};

/// The controls at each frame of resample(track, step). Empty if neither the file nor the request sets any.
/// Throws InputError for a value outside `ranges`, which belong to `owner`.
ControlTrack resample_controls(const PoseTrack& track, double step, const ControlRequest& request,
                               const ControlRanges& ranges, const std::filesystem::path& owner);

}  // namespace lissom
