#include "deploy/driver/node_step.h"

namespace lissom {

CoarseStep node_step(const ModelSettings& model, double seconds, size_t substeps, const Pose& before,
                     const Pose& from, const Pose& to, const Controls& controls) {
  const double share = 1 / static_cast<double>(substeps);
  const Quaternion turn =
      from_rotation_vector(scaled(to_rotation_vector(compose(inverse(to.rotation), from.rotation)), share));
  const Quaternion to_first = compose(turn, inverse(from.rotation));
  const Triple travel = scaled(added(to.position, from.position, -1), share);
  const Triple earlier = added(from.position, before.position, -1);
  const Coasting coasting(model.controls, controls, seconds);
  const auto local = [&](const Triple& world) {
    const Triple v = rotate(to_first, world);
    return CoarseStep::Vector{static_cast<float>(v[0]), static_cast<float>(v[1]), static_cast<float>(v[2])};
  };
  CoarseStep step{.jolt = local(scaled(added(earlier, travel, -1), 1 - coasting.air)),
                  .pull = local(coasting.shift(model.gravity, travel, travel)),
                  .stiffness = static_cast<float>(controls.stiffness)};
  const Rotation once = to_matrix(turn);
  for (size_t i = 0; i < 2; ++i) {
    const Rotation twice = to_matrix(i == 0 ? compose(to_first, before.rotation) : compose(turn, turn));
    for (size_t k = 0; k < once.size(); ++k) {
      step.turn[k] = static_cast<float>(once[k]);
      step.by_position[i][k] = static_cast<float>(
          coasting.last * once[k] + (coasting.damped + coasting.before) * twice[k] - (k % 4 == 0 ? 1 : 0));
      step.by_move[i][k] = static_cast<float>(-coasting.before * twice[k]);
    }
  }
  return step;
}

NodeFeatures node_features(const ModelSettings& model, const CoarseStep& step, const PoseCode& code,
                           const PoseCode& last_code) {
  const CoarseStep::Matrix& turn = step.turn;
  NodeFeatures features{step.pull[0],
                        step.pull[1],
                        step.pull[2],
                        turn[5] - turn[7],
                        turn[6] - turn[2],
                        turn[1] - turn[3],
                        std::log(step.stiffness)};
  for (size_t i = 0; i < model.pose_code; ++i) {
    features[kNodeFeatures + i] = code[i];
    features[kNodeFeatures + model.pose_code + i] = code[i] - last_code[i];
  }
  return features;
}

}  // namespace lissom
