#include "deploy/dynamics/kinds.h"
#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

/// 0 unless the latent is large, and is the leading coefficients.
size_t count_rough_latents(const ModelData& data) {
  constexpr size_t kFewest = 16;
  const bool leads = data.order == 2 && data.encoding == Encoding::kDriverFrame && !data.moments.empty() &&
                     data.latent() <= data.coefficients();
  return leads && data.latent() >= kFewest ? 2 * data.latent() / 5 : 0;
}

FloatMatrix pack_leading_moments(const ModelData& data, size_t leading) {
  if (leading == 0) return {};
  const size_t latent = data.latent(), columns = moment_count(latent);
  List<float> kept;
  for (size_t i = 0; i < data.moments.size(); ++i) {
    if (i % columns % (latent + 1) <= leading) kept.push_back(data.moments[i]);
  }
  return pack_float(kept, moment_count(leading));
}

DynamicsTraits network_traits(const ModelData& data) {
  DynamicsTraits traits{.full_detail = static_cast<uint32_t>(data.coefficients()),
                        .rough_latents = count_rough_latents(data)};
  traits.calm_gain = data.decoder.input_gain;
  // Such a model has latents so small that the layers' rounding alone would keep them from being calm.
  if (data.order == 2) traits.calm_gain.assign(data.latent(), data.decoder.input_gain[0]);
  traits.feature_gain = network_feature_gains(data);
  return traits;
}

using MomentTerms = std::array<float, moment_count(kMaxLatent)>;

/// The body would coast, without elastic forces, to `target` plus the moments times `terms`. Those are of the
/// first `turned` latents.
void begin_inertial_target(const DrivenStep& driven, size_t turned, MomentTerms& terms,
                           std::span<float> target) {
  const auto& [last, before] = driven.job->state->latents;
  const Features& features = driven.features;
  const auto [to_last, to_before] = frame_changes(features, driven.coasting);
  float* term = terms.data();
  for (size_t k = 0; k < 9; ++k) {
    *term++ = 2 * to_last[k] - to_before[k];
    const float of_last = 2 * to_last[k], of_before = to_before[k];
    term = std::transform(last.data(), last.data() + turned, before.begin(), term,
                          [&](float a, float b) { return of_last * a - of_before * b; });
  }
  std::copy_n(&features.values[FeatureLayout::kShift.first], FeatureLayout::kShift.count, term);
  for (size_t i = 0; i < last.size(); ++i) target[i] = 2 * last[i] - before[i];
  std::ranges::fill(target.subspan(last.size()), 0.0F);
}

class NetworkDynamics final : public SteppedDynamics {
 public:
  NetworkDynamics(const ModelData& data, const Kernels& kernels)
      : SteppedDynamics(network_traits(data)),
        integrator_(data.integrator, kernels),
        moments_(pack_float(data.moments, moment_count(data.latent()))),
        rough_moments_(pack_leading_moments(data, traits.rough_latents)) {}

  void step(const PackedModel& model, std::span<const DrivenStep> group) const override {
    const bool local = model.encoding == Encoding::kDriverFrame;
    Activations values[kGroup];
    if (local) find_inertial_targets(model, group, values);
    for (size_t n = 0; n < group.size(); ++n) {
      const auto& [last, before] = group[n].job->state->latents;
      float* input = values[n].data();
      if (!local) {
        std::ranges::copy(before, std::ranges::copy(last, input).out);
      } else if (model.order == 2) {
        std::transform(input, input + model.latent, last.begin(), input + model.latent, std::minus{});
        std::ranges::copy(last, input);
      }
      std::copy_n(group[n].features.values.begin(), model.features,
                  input + model.state_inputs() * model.latent);
    }
    integrator_.run(values, group.size());
    for (size_t n = 0; n < group.size(); ++n) {
      const StepJob& job = *group[n].job;
      const bool limited = hold_within(model.latent_range, values[n].data());
      if (job.trial != nullptr) {
        std::copy_n(values[n].begin(), model.latent, job.trial);
        continue;
      }
      InstanceState& state = *job.state;
      if (limited) state.status |= LISSOM_STATUS_STATE_LIMITED;
      state.latents[1].swap(state.latents[0]);
      std::copy_n(values[n].begin(), model.latent, state.latents[0].begin());
    }
  }

 private:
  /// In a rough instance, only the largest latents turn with the driver.
  void find_inertial_targets(const PackedModel& model, std::span<const DrivenStep> group,
                             Activations* values) const {
    std::array<MomentTerms, kGroup> terms;
    std::array<Product, kGroup> targets{};  // the full ones from the front, and the rough ones from the back
    size_t rough = 0;
    for (size_t n = 0; n < group.size(); ++n) {
      const Detail* detail = group[n].job->detail;
      const bool is_rough = detail != nullptr && model.is_rough(detail->count());
      begin_inertial_target(group[n], is_rough ? traits.rough_latents : model.latent, terms[n],
                            {values[n].data(), moments_.rows});
      targets[is_rough ? kGroup - ++rough : n - rough] = {.input = terms[n].data(),
                                                          .output = values[n].data()};
    }
    model.kernels.multiply_add(moments_, targets.data(), group.size() - rough);
    if (rough > 0) model.kernels.multiply_add(rough_moments_, &targets[kGroup - rough], rough);
  }

  PackedNetwork integrator_;
  FloatMatrix moments_;
  FloatMatrix rough_moments_;  // the columns for the rough latents
};

}  // namespace

Owned<Dynamics> make_network_dynamics(const ModelData& data, const Kernels& kernels) {
  return make_owned<Dynamics, NetworkDynamics>(data, kernels);
}

}  // namespace lissom
