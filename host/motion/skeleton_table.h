#pragma once

#include "host/motion/stance_track.h"

namespace lissom {

/// A skeleton CSV. All of it throws InputError.
class SkeletonTable {
 public:
  SkeletonTable(std::filesystem::path path, MotionOptions options);

  bool has_all(const Puppet& puppet, const std::vector<int>& joints) const;
  /// Names the `needed` joints that the file lacks. Any other that it lacks is rigid on its parent.
  StanceTrack read(const Puppet& puppet, const std::vector<int>& needed) const;

 private:
  bool has(const std::string& joint) const;

  std::filesystem::path path_;
  MotionOptions options_;
  std::vector<std::string> offered_;
};

}  // namespace lissom
