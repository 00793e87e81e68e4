#pragma once

#include "host/rig/skeleton.h"

namespace lissom {

/// Whether it has the roles that retargeting needs: hips and two legs.
bool is_humanoid(const Skeleton& skeleton);

/// The turn about the vertical from +z to where a humanoid faces in its bind pose; 0 for any other.
double facing_of(const Skeleton& skeleton);

/// Carries poses from one skeleton to another: by name if they are one rig, and by role between humanoids.
/// A joint that has no counterpart is rigid on the one that it hangs on.
class Retargeter {
 public:
  /// Keeps a reference to `to`. Throws an InputError that names a `needed` joint of `to` if neither way
  /// serves.
  Retargeter(const Skeleton& from, const Skeleton& to, const std::vector<int>& needed);

  bool by_role() const { return by_role_; }
  /// Whether it goes by role from a rig whose rest pose is no T or A, which is less exact.
  bool from_posed() const { return posed_; }
  /// The joints of `from` that are read.
  std::vector<int> sources() const;
  SkeletonPose operator()(const SkeletonPose& skeleton_pose) const;

 private:
  void match_roles(const Skeleton& from);
  void match_pose(const Skeleton& from);

  const Skeleton& to_;
  bool by_role_ = false;
  bool posed_ = false;
  std::vector<int> sources_;             // for each joint of `to`, or -1
  std::vector<Quaternion> corrections_;  // from its bind pose to its source's
  Quaternion turn_{0, 0, 0, 1};          // from one's facing to the other's
  // The point between the thighs is followed, since rigs put their hips anywhere.
  std::array<int, 2> thighs_{};
  Triple from_crotch_{}, to_crotch_{};
  double scale_ = 1;
};

}  // namespace lissom
