#pragma once

#include "deploy/format/model_data.h"

namespace lissom {

inline constexpr size_t kWorldAxesFeatures = 36;
inline constexpr size_t kMaxFeatures = 12 + 3 * kMaxPoseCode;

/// Consecutive values of a row.
struct Columns {
  size_t first = 0;
  size_t count = 0;
};

/// Where each of the integrator's driver inputs is in a row of features. The named ones are those of
/// Encoding::kDriverFrame: they are in the driver's current frame, and none depends on world position,
/// constant velocity or heading.
class FeatureLayout {
 public:
  /// m: how far gravity, the air and the driver's acceleration move the inertial target.
  static constexpr Columns kShift{.first = 0, .count = 3};
  /// The rotation vector w1 back to the last step.
  static constexpr Columns kTurn{.first = 3, .count = 3};
  /// w2 - 2 w1, where w2 leads back to the step before.
  static constexpr Columns kTurnChange{.first = 6, .count = 3};

  explicit FeatureLayout(const ModelSettings& model)
      : encoding_(model.encoding), controls_(model.controls), pose_code_(model.pose_code) {}

  /// Empty if the slider is fixed.
  Columns of(const Slider& slider) const {
    return {.first = after_sliders_before(slider.setting), .count = size_t{slider.varies(controls_)}};
  }
  /// A skeleton's pose code. Its first and its second difference follow.
  Columns pose() const {
    return {.first = after_sliders_before(kSliders.back().setting + 1), .count = pose_code_};
  }
  size_t size() const {
    return encoding_ == Encoding::kWorldAxes ? kWorldAxesFeatures : pose().first + 3 * pose_code_;
  }

 private:
  size_t after_sliders_before(int setting) const {
    size_t column = kTurnChange.first + kTurnChange.count;
    for (const Slider& slider : kSliders)
      column += size_t{slider.setting < setting && slider.varies(controls_)};
    return column;
  }

  Encoding encoding_;
  ControlRanges controls_;
  size_t pose_code_;
};

/// The length of the vector that ModelData::moments multiplies.
constexpr size_t moment_count(size_t latent) { return 9 * (latent + 1) + FeatureLayout::kShift.count; }

}  // namespace lissom
