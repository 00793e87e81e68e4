#include "training/train/models.h"

#include "training/subspace/fit.h"
#include "training/train/autoencoder.h"
#include "training/train/stage.h"
#include "training/train/step_loss.h"

namespace lissom {

Trained train_network(const NetworkPlan& plan, std::optional<int> integrator_seed, ModelData data,
                      const TrainingJob& job) {
  const Body& body = job.body;
  const Takes& train = job.train;
  const TrainingContext& context = job.context;
  data.encoding = plan.basis.encoding;
  const Hardware& hardware = context.hardware;
  const at::Device device = device_at(hardware.cuda_index());

  const Autoencoder autoencoder = train_autoencoder(plan, body, train, data, context);
  if (integrator_seed) seed_libtorch(*integrator_seed, hardware);
  const Tensor& latents = autoencoder.latents;
  store_geometry(body, autoencoder.subspace, data);
  data.rest_latent = to_vector(latents[0]);
  const std::optional<Practice>& practice = plan.sampling.practice;
  Sampler sampler(plan.sampling, data, train, latents,
                  practice ? job.make_practice(practice->frames) : Takes{}, hardware);
  const Samples& simulated = sampler.simulated();

  const bool tunes_decoder = plan.integrator.trains == TrainedNetworks::kIntegratorAndDecoder;
  LatentModel model;
  model.settings = data;
  model.decoder = tunes_decoder ? autoencoder.decoder : Network(autoencoder.decoder.data(), device);
  if (data.encoding == Encoding::kDriverFrame) {
    const RowMatrix moments = inertia_moments(body, autoencoder.subspace, static_cast<int>(latents.size(1)));
    model.moments = tensor_of(moments).to(device);
    data.moments = to_vector(model.moments);
  }
  if (plan.limits) {
    data.driver_range = range_of(features_of(sampler.all_drivers(), data), plan.limits->driver);
    data.latent_range = range_of(latents, plan.limits->latent);
    data.coefficient_range = range_of(model.decoder.forward(latents), plan.limits->coefficient);
    model.latent_range = SoftRange(data.latent_range, device);
  }
  const bool linear_start = plan.integrator.start == NetworkStart::kLeastSquares;
  model.integrator =
      Network({.hidden = plan.integrator.layers, .residual = linear_start, .linear_start = linear_start},
              model.integrator_input(simulated.last, simulated.before, simulated.drivers), simulated.next);

  const Body loss_body = plan.loss.membrane == Membrane::kSoftenedAgainstLocking
                             ? with_softened_membrane(body, autoencoder.subspace, train)
                             : body;
  const StepLoss step_loss(plan.loss, loss_body, autoencoder.subspace, data.step, model, sampler, hardware);
  const auto snapshot = [&]() -> const ModelData& {
    data.integrator = model.integrator.data();
    data.decoder = model.decoder.data();
    return data;
  };
  Stage stage{.schedule = plan.integrator.schedule,
              .parameters = model.integrator.parameters(),
              .constants = model.integrator.constants()};
  if (tunes_decoder) std::ranges::copy(model.decoder.parameters(), std::back_inserter(stage.parameters));

  stage.loss = [&] { return step_loss(sampler.draw()); };
  stage.refresh = [&](int64_t step, double share) {
    const bool due = practice && share >= practice->from_share && step % practice->steps_per_rollout == 0;
    if (due) sampler.roll_out(model);
    return due;
  };
  const StageReport report = job.run_integrator(stage, snapshot);
  return {.model = snapshot(),
          .backend = step_loss.backend(),
          .autoencoder = autoencoder.report,
          .integrator = report};
}

}  // namespace lissom
