#pragma once

#include "deploy/format/skeleton_data.h"

namespace lissom {

inline constexpr size_t kMaxNodeCount = 2048;  // pins included; decoding holds them on the stack
inline constexpr size_t kMaxLinks = 64 * kMaxNodeCount;
inline constexpr size_t kMaxForceLatent = 64;
inline constexpr size_t kMaxMorphVectors = 96;  // two targets each; more than 192 vanish on some phones
inline constexpr size_t kPlaneValues = 4;       // the normal, and its product with a point on the plane
/// The force network's inputs from the driver, before the pose code and its change: the pull of gravity and
/// the air, the spin, and the logarithm of the stiffness.
inline constexpr size_t kNodeFeatures = 7;

/// Points that each move by a weighted sum of the nodes' displacements from rest.
struct NodeWeightRows {
  List<uint32_t> ends;  // of each point's entries
  List<uint32_t> nodes;
  List<float> values;
};

/// What is 1 when the weights are rounded to 16 bits.
float weight_unit(const NodeWeightRows& rows);

/// A node model. deploy/nodes has its laws and its substep. Points are x, y, z, in the driver's frame.
struct NodeData {
  size_t free_count = 0;  // 0 in any other model. The others are pins
  size_t arms = 1;
  size_t substeps = 0;  // in each step
  float slack = 0, fastest = 0, reach = 0;

  List<float> rest;
  List<uint32_t> link_starts, near_ends, neighbours;
  List<float> laws;  // those of the nodes, of their cells, and of the links
  SkinData skin;     // of their homes
  List<uint32_t> capsule_joints;
  List<float> capsules, planes;
  /// Row-major, from a change of the pose code to one of the skinning matrices.
  List<float> pose_decoder;

  /// Row-major: the free nodes' coordinates x the outputs of ModelData::integrator, which adds a force. It
  /// is at most `strongest` along each axis, and fades as the squared length of that network's scaled inputs
  /// goes from `familiar` to twice as much.
  List<float> force_basis;
  float strongest = 0, familiar = 0;

  NodeWeightRows vertices;
  NodeWeightRows markers;  // of the bones
  /// On a skeleton, orthonormal rows of the nodes' displacements from the settled shape. A morph target is
  /// the decoded row.
  List<float> morphs;

  bool empty() const { return free_count == 0; }
  size_t count() const { return near_ends.size(); }
  size_t morph_count() const { return rest.empty() ? 0 : morphs.size() / rest.size(); }
};

}  // namespace lissom
