#include "deploy/driver/features.h"

namespace lissom {

Features driver_features(const ModelSettings& model, const PoseHistory& poses, const Controls& controls,
                         const Coasting& coasting) {
  Features features;
  const auto write = [&](size_t column, const auto& values) {
    for (const double value : values) features.values[column++] = static_cast<float>(value);
    return column;
  };
  const auto displacement = [&](size_t i) { return added(poses[i].position, poses[i + 1].position, -1); };
  if (model.encoding == Encoding::kWorldAxes) {
    for (size_t i = 0, column = 0; i < 3; ++i)
      column = write(write(column, displacement(i)), to_matrix(poses[i].rotation));
    return features;
  }
  const Quaternion to_local = inverse(poses[0].rotation);
  const Triple last = to_rotation_vector(compose(to_local, poses[1].rotation));
  const Triple before = to_rotation_vector(compose(to_local, poses[2].rotation));
  write(FeatureLayout::kShift.first,
        rotate(to_local, coasting.shift(model.gravity, displacement(0), displacement(1))));
  write(FeatureLayout::kTurn.first, last);
  write(FeatureLayout::kTurnChange.first, added(before, last, -2));

  const FeatureLayout layout(model);
  if (kStiffness.varies(model.controls))
    write(layout.of(kStiffness).first, std::array{std::log(controls.stiffness)});
  if (kDamping.varies(model.controls)) write(layout.of(kDamping).first, std::array{coasting.damped});
  return features;
}

void add_pose_features(const ModelSettings& model, const PoseCode& now, const PoseCode& last,
                       const PoseCode& before, Features& features) {
  const auto [first, count] = FeatureLayout(model).pose();
  for (size_t i = 0; i < count; ++i) {
    features.values[first + i] = now[i];
    features.values[first + count + i] = now[i] - last[i];
    features.values[first + 2 * count + i] = (now[i] - last[i]) - (last[i] - before[i]);
  }
}

FrameChanges frame_changes(const Features& features, const Coasting& coasting) {
  const Rotation last = to_matrix(from_rotation_vector(features.turn()));
  const Rotation before = to_matrix(from_rotation_vector(added(features.turn_change(), features.turn(), 2)));
  FrameChanges changes{};
  for (size_t i = 0; i < 9; ++i) {
    const double identity = i % 4 == 0 ? 1 : 0;
    changes.last[i] =
        static_cast<float>((coasting.last * last[i] + coasting.damped * before[i]) / 2 - identity);
    changes.before[i] = static_cast<float>(-coasting.before * before[i] - identity);
  }
  return changes;
}

}  // namespace lissom
