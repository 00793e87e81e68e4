#pragma once

#include "host/motion/skeleton_track.h"

namespace lissom {

/// How one clip is played, so that secondary motion can be baked into it. A loop runs until it has forgotten
/// its start, and travels as its feet suggest. Anything else plays once, from rest.
class Performance {
 public:
  /// Only a clip of an animation file `may_loop`. `step` is the model's or the simulator's, in seconds.
  Performance(const Skeleton& skeleton, const SkeletonTrack& clip, bool may_loop, double step);

  /// What the part is to follow.
  const SkeletonTrack& played() const { return played_; }
  /// The clip itself, at the times that are written.
  const SkeletonTrack& keys() const { return keys_; }
  bool loops() const { return start_ > 0; }
  /// From a column for each step of played() to one for each key. A loop's last is its first.
  Eigen::MatrixXf at_keys(const Eigen::MatrixXf& steps) const;

 private:
  SkeletonTrack played_, keys_;
  double step_;
  double start_ = 0;  // s of played() at the first key
};

}  // namespace lissom
