#pragma once

#include "host/motion/skeleton_track.h"

namespace lissom {

/// A skeleton CSV. All of it throws InputError.
class SkeletonTable {
 public:
  SkeletonTable(std::filesystem::path path, MotionOptions options);

  bool has_all(const Skeleton& skeleton, const std::vector<int>& joints) const;
  /// Names the `needed` joints that the file lacks. Any other that it lacks is rigid on its parent.
  SkeletonTrack read(const Skeleton& skeleton, const std::vector<int>& needed) const;

 private:
  bool has(const std::string& joint) const;

  std::filesystem::path path_;
  MotionOptions options_;
  std::vector<std::string> offered_;
};

}  // namespace lissom
