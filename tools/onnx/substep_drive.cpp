#include "tools/onnx/substep_drive.h"

#include "deploy/driver/features.h"

namespace lissom {
namespace {

/// Of a move, after a whole step under the damping control.
std::string undamped_share(OnnxGraph& g, const ModelData& model, const std::string& features) {
  const Coasting usual(model.controls, model.controls.usual(), model.step);
  const std::string damped = kDamping.varies(model.controls)
                                 ? g.columns(features, FeatureLayout(model).of(kDamping))
                                 : g.scalar(static_cast<float>(usual.damped));
  return g.add(g.scalar(1), g.times(1 / (1 - usual.air), damped));
}

}  // namespace

SubstepDrive::SubstepDrive(OnnxGraph& graph, const ModelData& model, size_t substeps, const Value& features)
    : g_(graph), air_(Coasting(model.controls, {}, model.step / static_cast<double>(substeps)).air) {
  const double share = 1 / static_cast<double>(substeps);
  const Value whole_turn = g_.columns(features, FeatureLayout::kTurn);
  turn = rotation(g_.times(share, whole_turn));
  const Value back = rotation(g_.times(-1, whole_turn));
  const Value before =
      rotation(g_.add(g_.columns(features, FeatureLayout::kTurnChange), g_.times(2, whole_turn)));
  last_turn_ = rotation(g_.times(share, rotation_vector(g_.product(back, before))));

  const Value jolt = g_.optional_input("jolt", {1, 3});
  const auto in_last_frame = [&](const Value& row) { return g_.product(back, g_.reshape(row, {3, 1})); };
  Value steady = g_.times(share * share, g_.subtract(g_.columns(features, FeatureLayout::kShift), jolt));
  double jolt_share = share;
  if (!model.nodes.empty()) {
    // The features have a whole step's air, at the last step's speed. Nodes feel each substep's, at this
    // one's.
    const double whole_air = Coasting(model.controls, {}, model.step).air;
    const Value breeze = g_.times(share * (air_ - share * whole_air), g_.optional_input("breeze", {1, 3}));
    steady = g_.add(steady, g_.add(breeze, g_.times(share * air_, jolt)));
    jolt_share *= 1 - air_;
  }
  pull = in_last_frame(steady);
  shift_ = g_.add(pull, in_last_frame(g_.times(jolt_share, jolt)));

  kept_ = g_.times(1 - air_,
                   g_.op("Pow", {undamped_share(g_, model, features), g_.scalar(static_cast<float>(share))}));
  stiffness = kStiffness.varies(model.controls)
                  ? g_.op("Exp", {g_.columns(features, FeatureLayout(model).of(kStiffness))})
                  : g_.scalar(static_cast<float>(model.controls.usual().stiffness));
}

SubstepDrive::Value SubstepDrive::next_moves(const Value& places, const Value& moves, const Value& push,
                                             const Value& weights) {
  const Value earlier =
      g_.product(last_turn_, g_.subtract(g_.times(1 - air_, places), g_.multiply(kept_, moves)));
  const Value coasted = g_.subtract(g_.times(2 - air_, places), earlier);
  const Value reached = g_.product(turn, g_.add(g_.add(coasted, push), g_.multiply(shift_, weights)));
  shift_ = pull = g_.product(turn, pull);
  last_turn_ = turn;
  return g_.subtract(reached, places);
}

SubstepDrive::Value SubstepDrive::rotation(const Value& vector) {
  return g_.add(g_.reshape(g_.frame_change(vector), {3, 3}),
                g_.constant(std::array<float, 9>{1, 0, 0, 0, 1, 0, 0, 0, 1}, {3, 3}));
}

/// Of less than a right angle.
SubstepDrive::Value SubstepDrive::rotation_vector(const Value& matrix) {
  const Value entries = g_.reshape(matrix, {1, 9});
  const Value axis = g_.times(0.5, g_.subtract(g_.pick(entries, {7, 2, 3}), g_.pick(entries, {5, 6, 1})));
  const Value sine = g_.op("Min", {g_.row_lengths(axis), g_.scalar(1)});
  return g_.multiply(axis, g_.divide(g_.op("Asin", {sine}), sine));
}

}  // namespace lissom
