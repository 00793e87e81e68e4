#pragma once

#include "deploy/io/pose_file.h"

namespace lissom {

/// Each returns poses in the file's own axes, and throws InputError.
/// A CSV with a header, or a TUM trajectory. `joint` chooses among those of a skeleton CSV.
PoseTrack read_pose_table(const std::filesystem::path& path, const std::string& joint);
/// Without a scale in `options`, positions are scaled to make the skeleton human-sized.
PoseTrack read_bvh(const std::filesystem::path& path, const MotionOptions& options);

}  // namespace lissom
