#include "host/driver/driver_rows.h"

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

StepFrame<float> step_frame(const ModelSettings& model, const PoseHistory& poses, const Controls& controls,
                            const Coasting& coasting) {
  ModelSettings local = model;
  local.encoding = Encoding::kDriverFrame;
  const auto [x, y, z] = driver_features(local, poses, controls, coasting).shift();
  const Vec3<float> shift = broadcast<float>(Vec3<double>{x, y, z});
  const Quaternion to_local = inverse(poses[0].rotation);
  const Quaternion last = compose(to_local, poses[1].rotation);
  const Quaternion before = compose(to_local, poses[2].rotation);
  if (model.encoding == Encoding::kDriverFrame)
    return {.current = blend(1, Pose().rotation),
            .last = blend(coasting.last, last, coasting.damped, before),
            .before = blend(coasting.before, before),
            .shift = shift,
            .stiffness = static_cast<float>(controls.stiffness)};
  return {.current = blend(1, to_local),
          .last = blend(2, to_local),
          .before = blend(-1, to_local),
          .anchor = blend(2, last, -1, before),
          .shift = shift};
}

}  // namespace

std::vector<DriverRow> driver_rows(const ModelData& model, const Clip& clip, const ControlTrack& track) {
  std::vector<DriverRow> rows;
  Triple center{};
  for (size_t i = 0; i < model.anchors.size(); ++i)
    center[i % 3] += model.anchors[i] / static_cast<double>(model.vertices());
  const auto center_at = [&](const Pose& pose) {
    return added(pose.position, rotate(pose.rotation, center));
  };
  PoseHistory poses;
  poses.fill(clip.front().frame());
  for (size_t frame = 0; frame < clip.size(); ++frame) {
    const Pose& pose = clip[frame].frame();
    const Controls controls = model.controls.at(track, frame);
    const Coasting coasting(model.controls, controls, model.step);
    poses = {pose, poses[0], poses[1], poses[2]};
    DriverRow& row = rows.emplace_back();
    row.features = driver_features(model, poses, controls, coasting);
    hold_within(model.driver_range, row.features.values.data());
    if (model.encoding == Encoding::kDriverFrame) row.changes = frame_changes(row.features, coasting);
    row.frame = step_frame(model, poses, controls, coasting);
    const auto [x, y, z] =
        rotate(inverse(pose.rotation), added(center_at(poses[1]), center_at(poses[2]), -1));
    row.travel = broadcast<float>(Vec3<double>{x, y, z});
  }
  return rows;
}

}  // namespace lissom
