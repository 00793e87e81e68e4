#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "deploy/math/pose.h"

namespace lissom {

inline constexpr size_t kMaxModelJoints = 256;
inline constexpr size_t kMaxPoseCode = 24;
inline constexpr size_t kMaxCapsules = 64;
inline constexpr size_t kMaxBones = 256;
/// A posture has these for each joint but the first: the three rows of A and then t, where the joint moves a
/// point x of the driver's frame by A x + t.
inline constexpr size_t kPostureValues = 12;
inline constexpr size_t kCapsuleValues = 7;  // start, axis and radius
inline constexpr size_t kMarkersOfABone = 3;
inline constexpr size_t kBonesOfAVertex = 4;

/// Which joints carry which points. The first joint moves nothing in its own frame, so it has no entry.
struct SkinData {
  std::vector<uint32_t> entries;  // point and joint, by rising point
  /// Two for each entry: the model's, and the character's. They differ where a bone of the part's own
  /// carries a free vertex, because the dynamics take the place of that bone's animation.
  std::vector<float> weights;
};

/// Rigid bones that stand in for the vertices. Each follows three markers, which are decoded and skinned as
/// vertices are: its centre, and a point along its x and its y axis.
struct BoneData {
  std::vector<std::string> names;  // the part's own, which are joints too, and then any generated ones
  std::vector<Pose> bind;          // as an engine reports it
  std::vector<float> levers;       // from its centre to its origin, along its own axes
  std::vector<float> mean;
  std::vector<float> basis;
  SkinData skin;
  /// For generated bones, which playback ignores: each vertex's bones and weights. A vertex whose weights
  /// are all 0 keeps the character's skin.
  std::vector<uint32_t> vertex_bones;
  std::vector<float> vertex_weights;
};

/// The joints that a part of a character follows. Shapes are in the frame of the first, with the character's
/// axes, and before skinning.
struct SkeletonData {
  std::vector<std::string> names;  // empty for a rigid driver
  std::vector<Pose> bind;          // as an engine reports it
  /// For a bone of the part's own, the joint that it is rigid on if a motion leaves it out. Otherwise itself.
  std::vector<uint32_t> carriers;
  std::vector<float> encoder;  // row-major, from a posture to its pose code
  SkinData skin;
  std::vector<uint32_t> capsule_joints;
  std::vector<float> capsules;
  BoneData bones;

  bool empty() const { return names.empty(); }
  size_t posture_size() const { return empty() ? 0 : kPostureValues * (names.size() - 1); }
};

}  // namespace lissom
