#pragma once

#include "deploy/io/pose_file.h"
#include "host/rig/puppet.h"

namespace lissom {

/// A puppet's stances at strictly increasing times.
struct StanceTrack {
  std::filesystem::path file;
  std::string name;  // of the clip
  std::vector<double> times;
  std::vector<Stance> stances;
  std::vector<std::string> notes;
  ControlTrack controls;  // as in a PoseTrack

  double seconds() const { return times.back() - times.front(); }
};

/// The same at the first time + k * step, without controls.
StanceTrack resampled(const StanceTrack& track, double step);

/// Only the joints that drive the body.
PoseTrack driver_track(const SkeletonDriver& driver, const StanceTrack& track);

/// As a skeleton CSV of all the joints.
void write_stances(const std::filesystem::path& path, const Puppet& puppet, const StanceTrack& track);

}  // namespace lissom
