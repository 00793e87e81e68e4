#pragma once

#include "deploy/math/pose.h"
#include "host/rig/bone_map.h"
#include "host/rig/character.h"

namespace lissom {

/// For each joint of a skeleton: its place in the world, and how it has turned since the bind pose.
using SkeletonPose = std::vector<Pose>;

/// A character's joints alone, parents first, as rigid frames. Scale is in the bind pose, and never moves.
struct Skeleton {
  NodeHierarchy hierarchy;
  std::vector<int> nodes;  // in the hierarchy
  std::vector<std::string> names;
  std::vector<int> parents;  // -1 for a root
  std::vector<Pose> bind;    // as an engine reports it
  Humanoid humanoid;         // of these joints
  /// Each joint's parent in the body. A rig may have its thighs beside its hips, or its feet under its root,
  /// but a joint with a role hangs on the role above it.
  std::vector<int> hangs_on;
  std::vector<int> order;  // the joints, each after the one that it hangs on
  int pelvis = 0;          // the hips, or else the last joint that all of the skin hangs on
  double height = 0;       // m, of the joints that bear skin; for a quadruped, its length

  int size() const { return static_cast<int>(names.size()); }
  const std::filesystem::path& file() const { return hierarchy.file; }
  SkeletonPose rest() const;
  /// Throws an InputError with the nearest names.
  int joint_named(const std::string& name) const;
  /// -1 if no joint has it.
  int role(const std::string& name) const { return humanoid.contains(name) ? humanoid.at(name) : -1; }
  /// A joint is under itself, and none is under -1.
  bool is_under(int joint, int ancestor) const;
  /// The same by `hangs_on`.
  bool is_on(int joint, int limb) const;
  /// Sets `hangs_on` and `order` from the parents and the roles.
  void find_anatomy();
  /// The pose of `joint` if it is rigid on `carrier`, which has that pose.
  Pose carried(int joint, int carrier, const Pose& pose) const;
};

/// `bones` overrides the humanoid that the character states or suggests. Throws InputError.
Skeleton make_skeleton(const Character& character, const BoneMap& bones = {});

/// Under those channels of the skeleton's own hierarchy. Sets `scaled` if they change a joint's size. Throws
/// InputError.
SkeletonPose skeleton_pose_at(const Skeleton& skeleton, std::span<const Channel> channels, double time,
                              bool& scaled);

/// A skeleton, and which of its joints drive a body.
struct SkeletonDriver {
  Skeleton skeleton;
  std::vector<int> joints;  // the frame's first
  /// For each of the skeleton's joints, whether it is one of the part's own. A motion may leave those out.
  std::vector<bool> swings;

  /// The joints that a motion must have.
  std::vector<int> needed() const;
  /// The nearest joint at or above that one that is not the part's own; the frame's if there is none.
  int carrier_of(int joint) const;
};

}  // namespace lissom
