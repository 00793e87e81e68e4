#pragma once

#include "deploy/io/pose_file.h"

namespace lissom {

/// read_pose_file(), and also a node of a file that is_scene_file() accepts. Throws InputError.
PoseTrack read_motion(const std::filesystem::path& path, const MotionOptions& options);

struct AnimationFacts {
  std::string name;
  size_t channels = 0;
  size_t frames = 0;  // keys in its longest channel
  double seconds = 0;
};

std::vector<AnimationFacts> gltf_animations(const std::filesystem::path& path);

}  // namespace lissom
