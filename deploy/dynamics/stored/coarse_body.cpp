#include "deploy/dynamics/stored/kinds.h"
#include "deploy/dynamics/stored/packed_coarse.h"
#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

DynamicsTraits coarse_body_traits(const ModelData& data) {
  constexpr float kDeviationsInARange = 30;
  DynamicsTraits traits{.full_detail = static_cast<uint32_t>(data.coefficients()),
                        .counts_caught_steps = true};
  traits.calm_gain.assign(data.latent(), data.decoder.input_gain[0]);
  const auto& [low, high] = data.driver_range;
  for (size_t i = 0; i < low.size(); ++i)
    traits.feature_gain.push_back(kDeviationsInARange / (high[i] - low[i] + 1e-30F));
  return traits;
}

class CoarseBodyDynamics final : public SteppedDynamics {
 public:
  explicit CoarseBodyDynamics(const ModelData& data)
      : SteppedDynamics(coarse_body_traits(data)), body_(data.coarse) {}

  void step(const PackedModel& model, std::span<const DrivenStep> group) const override {
    for (const DrivenStep& driven : group) step_coarse_body(model, driven);
  }
  void stop(float* latent) const override { body_.stop(latent); }

 private:
  /// A solid that is held in two places can tumble between them and stay wound up, as nothing collides with
  /// itself. After a second of that it is drawn back to its settled shape.
  void step_coarse_body(const PackedModel& model, const DrivenStep& driven) const {
    constexpr uint32_t kStepsCaught = 28, kStepsFreed = 40, kStepsBetweenLooks = 4;  // at a pace of 1
    InstanceState& state = *driven.job->state;
    auto& [last, next] = state.latents;
    const auto pace = static_cast<uint32_t>(model.pace);
    if (state.caught_steps >= kStepsCaught * pace && state.caught_steps < kStepsFreed * pace) {
      const float share = 1 / static_cast<float>(kStepsFreed * pace - state.caught_steps);
      for (size_t i = 0; i < last.size(); ++i) next[i] = std::lerp(last[i], model.rest_latent[i], share);
      state.caught_steps = (state.caught_steps + 1) % (kStepsFreed * pace);
      state.status |= LISSOM_STATUS_STATE_LIMITED;
    } else {
      const CoarseStep forces = coarse_step(model, body_.substeps(), driven.history, *driven.job->controls,
                                            driven.features, model.driver_range);
      body_.advance(model.kernels, forces, last.data(), next.data());
      if (hold_within(model.latent_range, next.data())) state.status |= LISSOM_STATUS_STATE_LIMITED;
      const bool looks = ++state.caught_steps % (kStepsBetweenLooks * pace) == 0;
      if (!body_.seems_caught(forces, model.step, model.size, next.data(), model.rest_latent.data(), looks))
        state.caught_steps = 0;
    }
    last.swap(next);
  }

  PackedCoarse body_;
};

}  // namespace

Owned<Dynamics> make_coarse_body_dynamics(const ModelData& data, const Kernels&) {
  return make_owned<Dynamics, CoarseBodyDynamics>(data);
}

}  // namespace lissom
