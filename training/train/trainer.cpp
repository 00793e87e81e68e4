#include "training/train/trainer.h"

#include <ATen/CPUGeneratorImpl.h>
#include <ATen/Parallel.h>
#include <omp.h>

#include "deploy/tools/player.h"
#include "training/eval/quality.h"
#include "training/subspace/membrane.h"
#include "training/train/autoencoder.h"
#include "training/train/step_loss.h"

namespace lissom {
namespace {

constexpr size_t kPracticeFrames = 60'000;
constexpr double kPracticeFrom =
    0.05;  // share of training; earlier rollouts would be far from any real state
constexpr int64_t kStepsPerRollout = 200;

void seed_libtorch(int seed, const Hardware& hardware) {
  if (hardware.accelerator) hardware.accelerator->seed(seed);
  at::Generator generator = at::detail::getDefaultCPUGenerator();
  generator.set_current_seed(seed);
}

/// The rows' bounding box, with `margin` times its width added on each side.
Range range_of(const Tensor& rows, double margin) {
  const Tensor low = rows.amin(0);
  const Tensor high = rows.amax(0);
  const Tensor extra = margin * (high - low) + 1e-6;
  return {to_vector(low - extra), to_vector(high + extra)};
}

void store_geometry(const Body& body, const Subspace& subspace, ModelData& model) {
  const Subspace edges = subspace.with_edges();
  model.mean.assign(edges.mean.begin(), edges.mean.end());
  model.basis.assign(edges.basis.data(), edges.basis.data() + edges.basis.size());
  model.anchors.assign(subspace.anchors.begin(), subspace.anchors.end());
  store_topology(body.rest, subspace.links, model);
}

Trained train_with(const Scene& scene, const Body& body, const Takes& train, const Takes& validation,
                   const Hardware& hardware, Journal* journal,
                   const std::function<StageReport(const Stage&)>& run_integrator) {
  seed_libtorch(scene.train.seed, hardware);
  const at::Device device = device_at(hardware.cuda_index());
  const Recipe recipe = resolve_recipe(scene.train, body, frame_count(train));
  ModelData data;
  data.step = scene.simulation.step;
  std::copy_n(scene.simulation.gravity.data(), 3, data.gravity.begin());
  data.encoding = recipe.encoding;
  data.controls = body.controls;

  const Autoencoder autoencoder = train_autoencoder(recipe, body, train, data.step, hardware, journal);
  const Tensor& latents = autoencoder.latents;
  store_geometry(body, autoencoder.subspace, data);
  data.rest_latent = to_vector(latents[0]);
  std::vector<Clip> practice;
  std::vector<ControlTrack> practice_controls;
  for (Take& take : recipe.practice ? practice_takes(scene, train, kPracticeFrames) : Takes{}) {
    practice.push_back(std::move(take.poses));
    practice_controls.push_back(std::move(take.controls));
  }
  Sampler sampler(recipe, data, train, latents, practice, practice_controls);

  LatentModel model;
  model.encoding = recipe.encoding;
  model.control_inputs = feature_count(data) - feature_count(data.encoding);
  model.decoder = recipe.tune_decoder ? autoencoder.decoder : Network(autoencoder.decoder.data(), device);
  if (recipe.encoding == Encoding::kDriverFrame) {
    const RowMatrix moments = inertia_moments(body, autoencoder.subspace, static_cast<int>(latents.size(1)));
    model.moments = tensor_of(moments).to(device);
    data.moments = to_vector(model.moments);
  }
  if (recipe.limits) {
    data.driver_range =
        range_of(features_of(sampler.all_drivers(), recipe.encoding, model.control_inputs), 0.05);
    data.latent_range = range_of(latents, 0.25);
    data.coefficient_range = range_of(model.decoder.forward(latents), 1);
    model.latent_range = SoftRange(data.latent_range, device);
  }
  const Samples& simulated = sampler.simulated();
  model.integrator = Network({recipe.integrator_layers, recipe.linear_start, false},
                             model.integrator_input(simulated.last, simulated.before, simulated.drivers),
                             simulated.next, recipe.linear_start);

  const Body loss_body =
      recipe.soften_membrane ? with_softened_membrane(body, autoencoder.subspace, train) : body;
  const StepLoss step_loss(recipe, loss_body, autoencoder.subspace, data.step, model, simulated, hardware);
  const auto snapshot = [&]() -> const ModelData& {
    data.integrator = model.integrator.data();
    data.decoder = model.decoder.data();
    return data;
  };
  Stage stage{"integrator", recipe.integrator, model.integrator.parameters(), {}, {}, {}};
  if (recipe.tune_decoder)
    std::ranges::copy(model.decoder.parameters(), std::back_inserter(stage.parameters));
  stage.splits_batch = true;
  stage.loss = [&] { return step_loss(sampler.draw()); };
  stage.refresh = [&](int64_t step, double share) {
    const bool due = recipe.practice && share >= kPracticeFrom && step % kStepsPerRollout == 0;
    if (due) sampler.roll_out(model);
    return due;
  };
  stage.validate = [&] {
    return measure_quality(load_model(snapshot(), Precision::kFloat), body, validation).relative_error;
  };
  const StageReport report = run_integrator(stage);
  return {snapshot(),     step_loss.backend(),      report.score, autoencoder.report.seconds,
          report.seconds, autoencoder.report.steps, report.steps};
}

}  // namespace

void set_thread_count(int threads) {
  at::set_num_threads(threads);
  omp_set_num_threads(threads);
}

Trained train_model(const Scene& scene, const Body& body, const Takes& train, const Takes& validation,
                    const Hardware& hardware, Journal* journal) {
  return train_with(scene, body, train, validation, hardware, journal,
                    [&](const Stage& stage) { return run_stage(stage, hardware, journal); });
}

void visit_integrator_stage(const Scene& scene, const Body& body, const Takes& train,
                            const Hardware& hardware, const std::function<void(const Stage&)>& visit) {
  train_with(scene, body, train, train, hardware, nullptr, [&](const Stage& stage) {
    visit(stage);
    return StageReport{};
  });
}

}  // namespace lissom
