#pragma once

#include "deploy/io/pose_file.h"

namespace lissom {

/// Each returns poses in the file's own axes, and throws InputError.
/// A CSV with a header, or a TUM trajectory. `joint` chooses among those of a skeleton CSV.
PoseTrack read_pose_table(const std::filesystem::path& path, const std::string& joint);
/// The same for each of those joints, in one pass.
std::vector<PoseTrack> read_pose_tables(const std::filesystem::path& path,
                                        const std::vector<std::string>& joints);
/// Without a scale in `options`, positions are scaled to make the skeleton human-sized.
PoseTrack read_bvh(const std::filesystem::path& path, const MotionOptions& options);

/// In one clip of a whole skeleton, or in a library of them: 1.1 GB.
inline constexpr size_t kMaxJointPoses = 20'000'000;

struct BvhSkeleton {
  struct Joint {
    std::string name;  // empty for an end site
    int parent;
    Triple offset;
    PoseTrack local;  // on its parent
  };
  std::vector<Joint> joints;  // parents first
  std::vector<std::string> notes;
};

/// Every joint, scaled likewise.
BvhSkeleton read_bvh_skeleton(const std::filesystem::path& path, const MotionOptions& options);

}  // namespace lissom
