#pragma once

#include "deploy/io/pose_file.h"
#include "host/rig/channel.h"

namespace lissom {

/// read_pose_file(), and also a node of a file that is_scene_file() accepts. Throws InputError.
PoseTrack read_motion(const std::filesystem::path& path, const MotionOptions& options);

/// Hz. At this, straight pieces follow an animation's curves.
inline constexpr double kCurveRate = 120;

/// From the first key to the last at `rate` Hz, and with `keys` at each of those too. Throws InputError.
std::vector<double> sample_times(const std::filesystem::path& path, const std::vector<Channel>& channels,
                                 double rate, bool keys);

struct AnimationFacts {
  std::string name;
  size_t channels = 0;
  size_t frames = 0;  // keys in its longest channel
  double seconds = 0;
};

std::vector<AnimationFacts> gltf_animations(const std::filesystem::path& path);

}  // namespace lissom
