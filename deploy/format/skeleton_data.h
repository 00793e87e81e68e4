#pragma once

#include <cstdint>

#include "deploy/math/pose.h"
#include "deploy/system/allocator.h"

namespace lissom {

inline constexpr size_t kMaxModelJoints = 256;
inline constexpr size_t kMaxPoseCode = 24;
inline constexpr size_t kMaxCapsules = 64;
inline constexpr size_t kMaxBones = 256;
/// Each joint but the first has a skinning matrix of these: the three rows of A and then t, where the joint
/// moves a point x of the driver's frame by A x + t.
inline constexpr size_t kMatrixValues = 12;
/// Start, axis and radius. Among a node model's, one with a negative radius holds the nodes inside, and one
/// with none is the plane through its start whose normal is its axis.
inline constexpr size_t kCapsuleValues = 7;
inline constexpr size_t kMarkersOfABone = 3;
inline constexpr size_t kBonesOfAVertex = 4;

/// Which joints carry which points. The first joint moves nothing in its own frame, so it has no entry.
struct SkinData {
  List<uint32_t> entries;  // point and joint, by rising point
  /// Two for each entry: the model's, and the character's. They differ where a bone of the part's own
  /// carries a free vertex, because the dynamics take the place of that bone's animation.
  List<float> weights;
};

/// Rigid bones that stand in for the vertices. Each follows three markers, which are decoded and skinned as
/// vertices are: its centre, and a point along its x and its y axis.
struct BoneData {
  List<String> names;  // the part's own, which are joints too, and then any generated ones
  List<Pose> bind;     // as an engine reports it
  List<float> levers;  // from its centre to its origin, along its own axes
  List<float> mean;
  List<float> basis;
  SkinData skin;
  /// For generated bones, which playback ignores: each vertex's bones and weights. A vertex whose weights
  /// are all 0 keeps the character's skin.
  List<uint32_t> vertex_bones;
  List<float> vertex_weights;
};

/// The joints that a part of a character follows. Shapes are in the frame of the first, with the character's
/// axes, and before skinning.
struct SkeletonData {
  List<String> names;  // empty for a rigid driver
  List<Pose> bind;     // as an engine reports it
  /// For a bone of the part's own, the joint that it is rigid on if a motion leaves it out. Otherwise itself.
  List<uint32_t> carriers;
  List<float> encoder;  // row-major, from the skinning matrices to their pose code
  SkinData skin;
  List<uint32_t> capsule_joints;
  List<float> capsules;
  BoneData bones;
  bool garment = false;  // it is no part of the body's surface, so it has no seam to keep shut

  bool empty() const { return names.empty(); }
  size_t skinning_size() const { return empty() ? 0 : kMatrixValues * (names.size() - 1); }
};

}  // namespace lissom
