#include "training/networks/driver_rows.h"

#include <bit>

namespace lissom {
namespace {

/// weight_a * a + weight_b * b, as matrices.
Mat3<float> blend(double weight_a, const Quaternion& a, double weight_b = 0,
                  const Quaternion& b = {0, 0, 0, 1}) {
  const Rotation first = to_matrix(a);
  const Rotation second = to_matrix(b);
  std::array<float, 9> values{};
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = static_cast<float>(weight_a * first[i] + weight_b * second[i]);
  return std::bit_cast<Mat3<float>>(values);
}

StepFrame<float> step_frame(const ModelData& model, const PoseHistory& poses, const Controls& controls,
                            const Coasting& coasting) {
  std::array<float, kMaxFeatures> features{};
  driver_features(Encoding::kDriverFrame, poses, model.step, model.gravity, features.data());
  add_control_features(model.controls, controls, poses, model.step, features.data());
  const Vec3<float> shift{features[0], features[1], features[2]};
  const Quaternion to_local = inverse(poses[0].rotation);
  const Quaternion last = compose(to_local, poses[1].rotation);
  const Quaternion before = compose(to_local, poses[2].rotation);
  if (model.encoding == Encoding::kDriverFrame)
    return {blend(1, Pose().rotation),
            blend(coasting.last, last, coasting.damped, before),
            blend(coasting.before, before),
            {},
            shift,
            static_cast<float>(controls.stiffness)};
  return {blend(1, to_local), blend(2, to_local), blend(-1, to_local), blend(2, last, -1, before), shift, 1};
}

}  // namespace

void append_driver_rows(const ModelData& model, const Clip& clip, std::vector<DriverRow>& rows,
                        const ControlTrack& track) {
  Triple center{};
  for (size_t i = 0; i < model.anchors.size(); ++i)
    center[i % 3] += model.anchors[i] / static_cast<double>(model.vertices());
  const auto center_at = [&](const Pose& pose) {
    return added(pose.position, rotate(pose.rotation, center));
  };
  PoseHistory poses;
  poses.fill(clip.front());
  for (size_t frame = 0; frame < clip.size(); ++frame) {
    const Pose& pose = clip[frame];
    const Controls controls = model.controls.at(track, frame);
    const Coasting coasting(model.controls, controls, model.step);
    poses = {pose, poses[0], poses[1], poses[2]};
    DriverRow& row = rows.emplace_back();
    driver_features(model.encoding, poses, model.step, model.gravity, row.features.data());
    add_control_features(model.controls, controls, poses, model.step, row.features.data());
    hold_within(model.driver_range, row.features.data());
    if (model.encoding == Encoding::kDriverFrame) row.changes = frame_changes(row.features.data(), coasting);
    row.frame = step_frame(model, poses, controls, coasting);
    const auto [x, y, z] =
        rotate(inverse(pose.rotation), added(center_at(poses[1]), center_at(poses[2]), -1));
    row.travel = broadcast<float>(Vec3<double>{x, y, z});
  }
}

}  // namespace lissom
