#include "training/train/trainer.h"

#include <ATen/CPUGeneratorImpl.h>

#include "deploy/tools/player.h"
#include "training/eval/quality.h"
#include "training/networks/threads.h"
#include "training/subspace/membrane.h"
#include "training/subspace/skeleton_fit.h"
#include "training/train/autoencoder.h"
#include "training/train/coarse_trainer.h"
#include "training/train/decoder_polish.h"
#include "training/train/rollout_loss.h"
#include "training/train/step_loss.h"
#include "training/train/strand_trainer.h"

namespace lissom {
namespace {

void seed_libtorch(int seed, const Hardware& hardware) {
  if (hardware.accelerator) hardware.accelerator->seed(seed);
  at::Generator generator = at::detail::getDefaultCPUGenerator();
  generator.set_current_seed(seed);
}

/// Architecture::like_inputs of the integrator.
std::vector<int64_t> like_inputs(const ModelData& model) {
  std::vector<int64_t> runs(model.order == 2 ? 2 : 0, std::ssize(model.rest_latent));
  if (const auto [first, count] = FeatureLayout(model).pose(); count > 0) {
    runs.insert(runs.end(), first, 1);
    runs.insert(runs.end(), 3, static_cast<int64_t>(count));
  }
  return runs;
}

Trained train_with(const Scene& scene, const Body& body, const Takes& train, const Takes& validation,
                   const TrainingContext& context, const SkeletonMotion& skeleton,
                   const std::function<StageReport(const Stage&)>& run) {
  const SerialLibTorch serial;
  const Hardware& hardware = context.hardware;
  seed_libtorch(scene.train.seed, hardware);
  const at::Device device = device_at(hardware.cuda_index());
  const Recipe recipe = resolve_recipe(scene.train, body, frame_count(train));
  ModelData data;
  data.step = scene.simulation.step;
  std::copy_n(scene.simulation.gravity.data(), 3, data.gravity.begin());
  data.encoding = recipe.basis.encoding;
  data.controls = body.controls;
  data.order = recipe.integrator.order;
  const IntegratorRun run_integrator = [&](Stage stage, const std::function<const ModelData&()>& snapshot) {
    stage.name = "integrator";
    stage.schedule = recipe.integrator.schedule;
    stage.splits_batch = true;
    stage.validate = [&] {
      return measure_quality(load_model(snapshot(), Precision::kFloat), body, validation).relative_error;
    };
    return run(stage);
  };
  const auto seed_integrator = [&] {
    if (scene.train.integrator_seed) seed_libtorch(*scene.train.integrator_seed, hardware);
  };
  if (recipe.strands || recipe.coarse) {
    seed_integrator();
    return (recipe.strands ? train_strands : train_coarse_body)(recipe, data, body, train, context,
                                                                run_integrator);
  }
  if (body.rigging) fit_skeleton(body, train, data, common_values(context));

  const Autoencoder autoencoder = train_autoencoder(recipe, body, train, data, context);
  seed_integrator();
  const Tensor& latents = autoencoder.latents;
  store_geometry(body, autoencoder.subspace, data);
  data.rest_latent = to_vector(latents[0]);
  const std::optional<Practice>& practice = recipe.sampling.practice;
  Sampler sampler(recipe.sampling, data, train, latents,
                  practice ? practice_takes(scene, train, practice->frames, skeleton) : Takes{}, hardware,
                  body.rigging.get());
  const Samples& simulated = sampler.simulated();

  const bool tunes_decoder = recipe.integrator.trains == TrainedNetworks::kIntegratorAndDecoder;
  LatentModel model;
  model.settings = data;
  model.decoder = tunes_decoder || recipe.autoencoder.polish ? autoencoder.decoder
                                                             : Network(autoencoder.decoder.data(), device);
  if (data.encoding == Encoding::kDriverFrame) {
    const RowMatrix moments = inertia_moments(body, autoencoder.subspace, static_cast<int>(latents.size(1)));
    model.moments = tensor_of(moments).to(device);
    data.moments = to_vector(model.moments);
  }
  const auto limit_coefficients = [&] {
    data.coefficient_range = range_of(model.decode(latents, simulated.drivers), recipe.limits->coefficient);
  };
  if (recipe.limits) {
    data.driver_range = range_of(features_of(sampler.all_drivers(), data), recipe.limits->driver);
    data.latent_range = range_of(latents, recipe.limits->latent);
    limit_coefficients();
    model.latent_range = SoftRange(data.latent_range, device);
  }
  const bool linear_start = recipe.integrator.start == NetworkStart::kLeastSquares;
  model.integrator =
      Network({.hidden = recipe.integrator.layers,
               .residual = linear_start,
               .linear_start = linear_start,
               .like_inputs = like_inputs(data)},
              model.integrator_input(simulated.last, simulated.before, simulated.drivers), simulated.next);

  std::optional<RolloutLoss> rollout_loss;
  if (recipe.loss.rollouts)
    rollout_loss.emplace(*recipe.loss.rollouts, recipe.sampling, model, train, simulated, hardware);
  std::optional<StepLoss> step_loss;
  if (!rollout_loss || recipe.loss.kind == Loss::kBoth) {
    const Body loss_body = recipe.loss.membrane == Membrane::kSoftenedAgainstLocking
                               ? with_softened_membrane(body, autoencoder.subspace, train)
                               : body;
    step_loss.emplace(recipe.loss, loss_body, autoencoder.subspace, data.step, model, sampler, hardware);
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
    return step_loss ? matching.add(single_steps(), recipe.loss.rollouts->potential_weight) : matching;
  };
  stage.refresh = [&](int64_t step, double share) {
    const bool due =
        step_loss && practice && share >= practice->from_share && step % practice->steps_per_rollout == 0;
    if (due) sampler.roll_out(model);
    return (rollout_loss && rollout_loss->lengthen(share)) || due;
  };
  const StageReport report = run_integrator(stage, snapshot);
  if (const std::optional<Schedule>& polish = recipe.autoencoder.polish; polish && report.steps > 0) {
    polish_decoder(*polish, body, autoencoder.subspace, sampler, model, context);
    if (recipe.limits) limit_coefficients();
  }
  return {.model = snapshot(),
          .backend = step_loss ? step_loss->backend() : "none",
          .autoencoder = autoencoder.report,
          .integrator = report};
}

}  // namespace

Trained train_model(const Scene& scene, const Body& body, const Takes& train, const Takes& validation,
                    const TrainingContext& context, const SkeletonMotion& skeleton) {
  return train_with(scene, body, train, validation, context, skeleton,
                    [&](const Stage& stage) { return run_stage(stage, context); });
}

void visit_integrator_stage(const Scene& scene, const Body& body, const Takes& train,
                            const TrainingContext& context, const std::function<void(const Stage&)>& visit) {
  train_with(scene, body, train, train, context, {}, [&](const Stage& stage) {
    visit(stage);
    return StageReport{};
  });
}

}  // namespace lissom
