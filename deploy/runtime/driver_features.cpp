#include "deploy/runtime/driver_features.h"

#include <algorithm>

namespace lissom {

void driver_features(Encoding encoding, const PoseHistory& poses, double step, const Triple& gravity,
                     float* features) {
  const auto append = [&](const auto& values) {
    for (const double value : values) *features++ = static_cast<float>(value);
  };
  const auto displacement = [&](size_t i) { return added(poses[i].position, poses[i + 1].position, -1); };
  if (encoding == Encoding::kWorldAxes) {
    for (size_t i = 0; i < 3; ++i) {
      append(displacement(i));
      append(to_matrix(poses[i].rotation));
    }
    return;
  }
  const Quaternion to_local = inverse(poses[0].rotation);
  const Triple last = to_rotation_vector(compose(to_local, poses[1].rotation));
  const Triple before = to_rotation_vector(compose(to_local, poses[2].rotation));
  append(rotate(to_local, added(added(displacement(1), displacement(0), -1), gravity, step * step)));
  append(last);
  append(added(before, last, -2));
}

void add_control_features(const ControlRanges& ranges, const Controls& controls, const PoseHistory& poses,
                          double step, float* features) {
  if (!ranges.any()) return;
  const Coasting coasting(ranges, controls, step);
  const Triple shift =
      rotate(inverse(poses[0].rotation),
             coasting.air_shift(controls, step, added(poses[1].position, poses[2].position, -1)));
  for (size_t axis = 0; axis < 3; ++axis) features[axis] += static_cast<float>(shift[axis]);
  features += feature_count(Encoding::kDriverFrame);
  if (ranges.has_stiffness()) *features++ = static_cast<float>(std::log(controls.stiffness));
  if (ranges.has_damping()) *features = static_cast<float>(coasting.damped);
}

std::array<std::array<float, 9>, 2> frame_changes(const float* features, const Coasting& coasting) {
  const Triple turn{features[3], features[4], features[5]};
  const Rotation last = to_matrix(from_rotation_vector(turn));
  const Rotation before =
      to_matrix(from_rotation_vector(added({features[6], features[7], features[8]}, turn, 2)));
  std::array<std::array<float, 9>, 2> changes{};
  for (size_t i = 0; i < 9; ++i) {
    const double identity = i % 4 == 0 ? 1 : 0;
    changes[0][i] =
        static_cast<float>((coasting.last * last[i] + coasting.damped * before[i]) / 2 - identity);
    changes[1][i] = static_cast<float>(-coasting.before * before[i] - identity);
  }
  return changes;
}

bool hold_within(const Range& range, float* values) {
  bool outside = false;
  for (size_t i = 0; i < range.low.size(); ++i) {
    if (values[i] >= range.low[i] && values[i] <= range.high[i]) continue;
    outside = true;
    const bool above = values[i] > range.high[i];  // NaN goes to the low end
    const float edge = above ? range.high[i] : range.low[i];
    const float slack = kRangeSlack * (range.high[i] - range.low[i]);
    const float excess = std::min(1e30F, std::abs(values[i] - edge));
    const float kept = slack * (excess / (slack + excess));
    values[i] = above ? edge + kept : edge - kept;
  }
  return outside;
}

}  // namespace lissom
