#include "deploy/driver/coarse_step.h"

namespace lissom {
namespace {

/// a * first + b * second - the identity times `less`.
CoarseStep::Matrix mixed_matrix(double a, const Rotation& first, double b, const Rotation& second,
                                double less) {
  CoarseStep::Matrix result{};
  for (size_t i = 0; i < result.size(); ++i)
    result[i] = static_cast<float>(a * first[i] + b * second[i] - (i % 4 == 0 ? less : 0));
  return result;
}

CoarseStep::Vector narrowed(const Triple& v) {
  return {static_cast<float>(v[0]), static_cast<float>(v[1]), static_cast<float>(v[2])};
}

}  // namespace

CoarseStep coarse_step(const ModelSettings& model, size_t substeps, const PoseHistory& poses,
                       const Controls& controls, const Features& features, const Range& range) {
  const double share = 1 / static_cast<double>(substeps);
  const Quaternion last = from_rotation_vector(features.turn());
  const Quaternion before = from_rotation_vector(added(features.turn_change(), features.turn(), 2));
  const Quaternion turn = from_rotation_vector(scaled(features.turn(), share));
  const Quaternion last_turn =
      from_rotation_vector(scaled(to_rotation_vector(compose(inverse(last), before)), share));

  // A whole step's shift is the pull, which is spread over it, and the change of speed, which comes at once.
  const Triple earlier = added(poses[1].position, poses[2].position, -1);
  Triple pull = rotate(inverse(poses[0].rotation),
                       Coasting(model.controls, controls, model.step).shift(model.gravity, earlier, earlier));
  for (size_t i = 0; i < 3; ++i) {
    const size_t column = FeatureLayout::kShift.first + i;
    pull[i] = std::fmin(std::fmax(pull[i], range.low[column]), range.high[column]);
  }
  const Quaternion to_first = compose(turn, inverse(last));

  const Coasting coasting(model.controls, controls, share * model.step);
  const Rotation once = to_matrix(turn);
  CoarseStep step{.turn = mixed_matrix(1, once, 0, once, 0),
                  .jolt = narrowed(scaled(rotate(to_first, added(features.shift(), pull, -1)), share)),
                  .pull = narrowed(scaled(rotate(to_first, pull), share * share)),
                  .stiffness = static_cast<float>(controls.stiffness)};
  for (size_t i = 0; i < 2; ++i) {
    const Rotation twice = to_matrix(compose(turn, i == 0 ? last_turn : turn));
    step.by_position[i] = mixed_matrix(coasting.last, once, coasting.damped + coasting.before, twice, 1);
    step.by_move[i] = mixed_matrix(0, once, -coasting.before, twice, 0);
  }
  return step;
}

}  // namespace lissom
