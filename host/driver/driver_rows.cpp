#include "host/driver/driver_rows.h"

#include <bit>
#include <numeric>
#include <utility>

#include "deploy/driver/joint_move.h"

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

/// With both velocities written out in positions, the target is (24 x1 - 22 x2 + 8 x3 - x4) / 9. The air acts
/// on a velocity that is extrapolated from those.
std::array<StepFrame<float>, 2> bdf2_frames(const ModelSettings& model, const Clip& clip, size_t frame,
                                            const Controls& controls) {
  constexpr std::array kCoasting{24.0 / 9, -22.0 / 9, 8.0 / 9, -1.0 / 9};
  constexpr std::array kTravel{2.5, -4.0, 1.5, 0.0};
  const double squared_step = std::pow(kBdf2Share * model.step, 2);
  const double air = squared_step * model.controls.drag;
  const Pose& now = clip[frame].frame();
  const Quaternion to_local = inverse(now.rotation);
  Triple shift = added(scaled(model.gravity, squared_step), controls.wind, air);
  std::array<Mat3<float>, 4> doubled;
  for (size_t i = 0; i < doubled.size(); ++i) {
    const Pose& earlier = clip[frame - std::min(frame, i + 1)].frame();
    const double weight = kCoasting[i] - air / model.step * kTravel[i];
    doubled[i] = blend(2 * weight, compose(to_local, earlier.rotation));
    shift = added(shift, added(earlier.position, now.position, -1), weight);
  }
  const auto [x, y, z] = rotate(to_local, shift);
  const auto half = [&, local = Vec3<double>{x, y, z}](size_t first) {
    return StepFrame<float>{.current = blend(1, Pose().rotation),
                            .last = doubled[first],
                            .before = doubled[first + 1],
                            .shift = broadcast<float>(local),
                            .stiffness = static_cast<float>(controls.stiffness)};
  };
  return {half(0), half(2)};
}

}  // namespace

PoseCode pose_code_of(const ModelData& model, const DriverPose& pose) {
  const SkeletonData& skeleton = model.skeleton;
  PoseCode code{};
  for (size_t joint = 0; model.pose_code > 0 && joint < pose.others().size(); ++joint) {
    const auto move = joint_move(pose.frame(), pose.others()[joint],
                                 added(skeleton.bind[joint + 1].position, skeleton.bind[0].position, -1));
    for (size_t i = 0; i < model.pose_code; ++i) {
      const float* weights = &skeleton.encoder[i * skeleton.skinning_size() + kMatrixValues * joint];
      code[i] += static_cast<float>(std::inner_product(move.begin(), move.end(), weights, 0.0));
    }
  }
  return code;
}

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
  PoseCode last_code = pose_code_of(model, clip.front()), code_before = last_code;
  for (size_t frame = 0; frame < clip.size(); ++frame) {
    const Pose& pose = clip[frame].frame();
    const Controls controls = model.controls.at(track, frame);
    const Coasting coasting(model.controls, controls, model.step);
    poses = {pose, poses[0], poses[1], poses[2]};
    DriverRow& row = rows.emplace_back();
    row.features = driver_features(model, poses, controls, coasting);
    const PoseCode code = pose_code_of(model, clip[frame]);
    add_pose_features(model, code, last_code, code_before, row.features);
    code_before = std::exchange(last_code, code);
    row.earlier = static_cast<float>(frame);
    row.later = static_cast<float>(clip.size() - 1 - frame);
    hold_within(model.driver_range, row.features.values.data());
    if (model.encoding == Encoding::kDriverFrame) row.changes = frame_changes(row.features, coasting);
    row.frame = step_frame(model, poses, controls, coasting);
    if (model.order == 2) row.bdf2 = bdf2_frames(model, clip, frame, controls);
    row.damping = static_cast<float>(controls.damping);
    const auto [x, y, z] =
        rotate(inverse(pose.rotation), added(center_at(poses[1]), center_at(poses[2]), -1));
    row.travel = broadcast<float>(Vec3<double>{x, y, z});
  }
  return rows;
}

}  // namespace lissom
