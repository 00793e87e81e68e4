#include "training/train/families.h"

#include "training/subspace/fit.h"
#include "training/subspace/skeleton_fit.h"
#include "training/train/autoencoder.h"
#include "training/train/decoder_polish.h"
#include "training/train/rollout_loss.h"
#include "training/train/stage.h"
#include "training/train/step_loss.h"

namespace lissom {
namespace {

/// Architecture::like_inputs of the integrator.
std::vector<int64_t> like_inputs(const ModelData& model) {
  std::vector<int64_t> runs(model.order == 2 ? 2 : 0, std::ssize(model.rest_latent));
  if (const auto [first, count] = FeatureLayout(model).pose(); count > 0) {
    runs.insert(runs.end(), first, 1);
    runs.insert(runs.end(), 3, static_cast<int64_t>(count));
  }
  return runs;
}

}  // namespace

Trained train_networks(const TrainingPlan& plan, ModelData data, const Body& body, const Takes& train,
                       const TrainingContext& context, const IntegratorRun& run_integrator,
                       const std::function<Takes(size_t)>& make_practice) {
  const Hardware& hardware = context.hardware;
  const at::Device device = device_at(hardware.cuda_index());
  if (body.rigging) fit_skeleton(body, train, data, common_values(context));

  const Autoencoder autoencoder = train_autoencoder(plan, body, train, data, context);
  if (plan.integrator_seed) seed_libtorch(*plan.integrator_seed, hardware);
  const Tensor& latents = autoencoder.latents;
  store_geometry(body, autoencoder.subspace, data);
  data.rest_latent = to_vector(latents[0]);
  const std::optional<Practice>& practice = plan.sampling.practice;
  Sampler sampler(plan.sampling, data, train, latents, practice ? make_practice(practice->frames) : Takes{},
                  hardware, body.rigging.get());
  const Samples& simulated = sampler.simulated();

  const bool tunes_decoder = plan.integrator.trains == TrainedNetworks::kIntegratorAndDecoder;
  LatentModel model;
  model.settings = data;
  model.decoder = tunes_decoder || plan.autoencoder.polish ? autoencoder.decoder
                                                           : Network(autoencoder.decoder.data(), device);
  if (data.encoding == Encoding::kDriverFrame) {
    const RowMatrix moments = inertia_moments(body, autoencoder.subspace, static_cast<int>(latents.size(1)));
    model.moments = tensor_of(moments).to(device);
    data.moments = to_vector(model.moments);
  }
  const auto limit_coefficients = [&] {
    data.coefficient_range = range_of(model.decode(latents, simulated.drivers), plan.limits->coefficient);
  };
  if (plan.limits) {
    data.driver_range = range_of(features_of(sampler.all_drivers(), data), plan.limits->driver);
    data.latent_range = range_of(latents, plan.limits->latent);
    limit_coefficients();
    model.latent_range = SoftRange(data.latent_range, device);
  }
  const bool linear_start = plan.integrator.start == NetworkStart::kLeastSquares;
  model.integrator =
      Network({.hidden = plan.integrator.layers,
               .residual = linear_start,
               .linear_start = linear_start,
               .like_inputs = like_inputs(data)},
              model.integrator_input(simulated.last, simulated.before, simulated.drivers), simulated.next);

  std::optional<RolloutLoss> rollout_loss;
  if (plan.loss.rollouts)
    rollout_loss.emplace(*plan.loss.rollouts, plan.sampling, model, train, simulated, hardware);
  std::optional<StepLoss> step_loss;
  if (!rollout_loss || plan.loss.kind == Loss::kBoth) {
    const Body loss_body = plan.loss.membrane == Membrane::kSoftenedAgainstLocking
                               ? with_softened_membrane(body, autoencoder.subspace, train)
                               : body;
    step_loss.emplace(plan.loss, loss_body, autoencoder.subspace, data.step, model, sampler, hardware);
  }
  const auto snapshot = [&]() -> const ModelData& {
    data.integrator = model.integrator.data();
    data.decoder = model.decoder.data();
    return data;
  };
  Stage stage{.parameters = model.integrator.parameters(), .constants = model.integrator.constants()};
  if (tunes_decoder) std::ranges::copy(model.decoder.parameters(), std::back_inserter(stage.parameters));

  const auto single_steps = [&] {
    return (*step_loss)(data.order == 2 ? sampler.draw_with_history(model) : sampler.draw());
  };
  stage.loss = [&] {
    if (!rollout_loss) return single_steps();
    const Tensor matching = (*rollout_loss)();
    return step_loss ? matching.add(single_steps(), plan.loss.rollouts->potential_weight) : matching;
  };
  stage.refresh = [&](int64_t step, double share) {
    const bool due =
        step_loss && practice && share >= practice->from_share && step % practice->steps_per_rollout == 0;
    if (due) sampler.roll_out(model);
    return (rollout_loss && rollout_loss->lengthen(share)) || due;
  };
  const StageReport report = run_integrator(stage, snapshot);
  if (const std::optional<Schedule>& polish = plan.autoencoder.polish; polish && report.steps > 0) {
    polish_decoder(*polish, body, autoencoder.subspace, sampler, model, context);
    if (plan.limits) limit_coefficients();
  }
  return {.model = snapshot(),
          .backend = step_loss ? step_loss->backend() : "none",
          .autoencoder = autoencoder.report,
          .integrator = report};
}

}  // namespace lissom
