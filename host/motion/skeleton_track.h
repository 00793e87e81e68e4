#pragma once

#include "deploy/io/pose_file.h"
#include "host/rig/skeleton.h"

namespace lissom {

/// A skeleton's poses at strictly increasing times.
struct SkeletonTrack {
  std::filesystem::path file;
  std::string name;  // of the clip
  std::vector<double> times;
  std::vector<SkeletonPose> poses;
  std::vector<std::string> notes;
  ControlTrack controls;  // as in a PoseTrack

  double seconds() const { return times.back() - times.front(); }
};

/// The same at the first time + k * step, without controls.
SkeletonTrack resampled(const SkeletonTrack& track, double step);

/// Only the joints that drive the body.
PoseTrack driver_track(const SkeletonDriver& driver, const SkeletonTrack& track);

/// As a skeleton CSV of all the joints.
void write_skeleton_poses(const std::filesystem::path& path, const Skeleton& skeleton,
                          const SkeletonTrack& track);

}  // namespace lissom
