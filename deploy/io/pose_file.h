#pragma once

#include <filesystem>
#include <vector>

#include "deploy/runtime/pose.h"

namespace lissom {

/// One pose per time step.
using Clip = std::vector<Pose>;

inline constexpr size_t kMaxClipFrames = 10'000'000;

/// Poses as stored, at strictly increasing times.
struct PoseTrack {
  std::filesystem::path file;
  std::vector<double> times;  // s
  std::vector<Pose> poses;
};

/// Reads the motion CSV of docs/scene.md. Throws InputError.
PoseTrack read_pose_file(const std::filesystem::path& path);

/// Frame k is the pose at the first time + k * step.
Clip resample(const PoseTrack& track, double step);

void write_pose_file(const std::filesystem::path& path, const Clip& clip, double step);

}  // namespace lissom
