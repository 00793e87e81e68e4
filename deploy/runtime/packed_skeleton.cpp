#include "deploy/runtime/packed_skeleton.h"

#include "deploy/runtime/packed_shape.h"

namespace lissom {

PackedSkeleton::PackedSkeleton(const ModelData& data, size_t lanes)
    : present(!data.skeleton.empty()),
      garment(data.skeleton.garment),
      names(present ? data.skeleton.names : List<String>{"driver"}),
      bind(present ? data.skeleton.bind : List<Pose>(1)),
      encoder(pack_float(data.skeleton.encoder, skinning_size())),
      code_size(data.pose_code),
      capsule_joints(data.skeleton.capsule_joints),
      capsules(data.skeleton.capsules),
      bone_names(data.skeleton.bones.names),
      levers(data.skeleton.bones.levers),
      markers(pack_markers(data, lanes)) {
  const auto [first, count] = FeatureLayout(data).pose();
  for (size_t i = first; i < std::min(first + count, data.driver_range.low.size()); ++i) {
    code_range.low.push_back(data.driver_range.low[i]);
    code_range.high.push_back(data.driver_range.high[i]);
  }
}

PoseCode PackedSkeleton::encode(const Kernels& kernels, const float* matrices) const {
  PoseCode code{};
  if (encoder.rows == 0) return code;
  alignas(64) std::array<float, round_up(kMaxPoseCode, kMaxLanes)> sums{};
  const Product product{.input = matrices, .output = sums.data()};
  kernels.multiply_add(encoder, &product, 1);
  std::copy_n(sums.begin(), code_size, code.begin());
  return code;
}

std::span<const PosedCapsule> pose_capsules(const List<uint32_t>& joints, const List<float>& capsules,
                                            const float* matrices,
                                            std::array<PosedCapsule, kMaxCapsules>& posed) {
  constexpr std::array<float, kMatrixValues> kStill{};
  for (size_t i = 0; i < joints.size(); ++i) {
    const float* rest = &capsules[kCapsuleValues * i];
    const float* move = joints[i] == 0 ? kStill.data() : matrices + kMatrixValues * (joints[i] - 1);
    const auto turned = [&](const float* v, size_t k) {
      return v[k] + move[3 * k] * v[0] + move[3 * k + 1] * v[1] + move[3 * k + 2] * v[2];
    };
    float squares = 1e-20F;
    for (size_t k = 0; k < 3; ++k) {
      posed[i].start[k] = turned(rest, k) + move[9 + k];
      posed[i].axis[k] = turned(rest + 3, k);
      squares += posed[i].axis[k] * posed[i].axis[k];
    }
    posed[i].inverse_squared_length = 1 / squares;
    posed[i].radius = rest[6];
  }
  return {posed.data(), joints.size()};
}

}  // namespace lissom
