#pragma once

#include "deploy/driver/features.h"
#include "deploy/runtime/kernels.h"

namespace lissom {

/// What playback keeps of a SkeletonData. A rigid driver is one joint, which is bound at the origin.
struct PackedSkeleton {
  PackedSkeleton(const ModelData& data, size_t lanes);

  size_t joints() const { return bind.size(); }
  size_t skinning_size() const { return kMatrixValues * (joints() - 1); }
  PoseCode encode(const Kernels& kernels, const float* matrices) const;

  bool present;  // false for a rigid driver
  bool garment;
  List<String> names;
  List<Pose> bind;
  FloatMatrix encoder;
  size_t code_size;
  Range code_range;
  List<uint32_t> capsule_joints;
  List<float> capsules;

  List<String> bone_names;
  List<float> levers;
  PackedShape markers;
};

/// For capsules as SkeletonData has them. Returns the part of `posed` that it fills.
std::span<const PosedCapsule> pose_capsules(const List<uint32_t>& joints, const List<float>& capsules,
                                            const float* matrices,
                                            std::array<PosedCapsule, kMaxCapsules>& posed);

}  // namespace lissom
