#include "deploy/runtime/settled_shape.h"

#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

constexpr int kSamplesEachWay = 6;  // from the usual stiffness to each end of the range

/// A model that never saw its driver upright has no better shape than the one that its training began in.
List<float> settled_latent(const PackedModel& model, double stiffness) {
  Controls controls = model.controls.usual();
  controls.stiffness = stiffness;
  Aligned<float> scratch(model.dynamics->traits.scratch);
  const InstanceState settled = settle(model, {.controls = &controls, .scratch = scratch.data()}, {});
  const bool known = (settled.status & LISSOM_STATUS_INPUT_LIMITED) == 0;
  return known ? settled.latents[0] : model.rest_latent;
}

List<float> coefficients_of(const PackedModel& model, const List<float>& latent) {
  if (model.has_nodes()) return {latent.data(), latent.data() + model.node_rest.size()};
  if (!model.has_decoder()) return latent;
  Activations values{};  // a skeleton's pose code is 0
  std::ranges::copy(latent, values.begin());
  model.decoder.run(&values, 1);
  hold_within(model.coefficient_range, values.data());
  return {values.data(), values.data() + model.coefficients};
}

}  // namespace

SettledShape::SettledShape(const PackedModel& model) {
  const double usual = std::log(model.controls.usual().stiffness);
  for (int i = -kSamplesEachWay; i <= kSamplesEachWay; ++i) {
    const double end = std::log(model.controls.stiffness[i < 0 ? 0 : 1]);
    const double level = usual + (end - usual) * std::abs(i) / kSamplesEachWay;
    if (!samples_.empty() && level <= samples_.back().log_stiffness) continue;
    const List<float> latent = settled_latent(model, std::exp(level));
    samples_.push_back({.log_stiffness = level, .coefficients = coefficients_of(model, latent)});
    if (i <= 0) usual_latent_ = latent;
  }
}

void SettledShape::fade_towards(float* coefficients, float share, double stiffness) const {
  const double level = std::log(stiffness);
  const auto high =
      std::ranges::lower_bound(samples_.begin(), samples_.end() - 1, level, {}, &Sample::log_stiffness);
  const auto low = high == samples_.begin() ? high : high - 1;
  const auto along = static_cast<float>(
      low == high ? 0 : (level - low->log_stiffness) / (high->log_stiffness - low->log_stiffness));
  for (size_t i = 0; i < low->coefficients.size(); ++i) {
    const float settled = low->coefficients[i] + along * (high->coefficients[i] - low->coefficients[i]);
    coefficients[i] += share * (settled - coefficients[i]);
  }
}

}  // namespace lissom
