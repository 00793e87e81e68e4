#include "training/recipe/recipe.h"

#include "host/body/softness.h"

namespace lissom {
namespace {

constexpr double kUsualGuidance = 50;

Recipe default_recipe(const Body& body) {
  Recipe recipe{
      .basis = {.vectors = 96, .trim = BasisTrim{}},
      .autoencoder = {.layers = {96, 96, 96}, .schedule = {.steps = 1500, .rate = 1e-2}},
      .integrator = {.layers = {96, 96, 96},
                     .schedule = {.steps = body.kind == MeshKind::kRods ? 5000 : 8000, .rate = 3e-3}},
      .loss = {.gradient_clip = 3},
      .sampling = {.batch = 256, .practice = Practice{}},
      .limits = RangeMargins{},
  };
  if (body.kind == MeshKind::kSolid) {
    // It needs even its faintest vectors, for the local modes in which elements collapse.
    recipe.basis = {.vectors = 80};
    // The high rate frees it from a locked start. Thin bodies are unstable at that rate.
    recipe.integrator.schedule = {.steps = 6000, .rate = 1e-2};
    recipe.loss.guidance = kUsualGuidance;
  }
  if (body.kind == MeshKind::kRods && body.contact) {  // each strand meets the colliders in its own way
    recipe.autoencoder.layers = recipe.integrator.layers = {128, 128, 128};
    recipe.integrator.schedule = {.steps = 14'000, .rate = 6e-3};
  }
  return recipe;
}

Recipe second_order_recipe(const Body& body) {
  const bool solid = body.kind == MeshKind::kSolid;
  std::optional<Schedule> polish;
  if (body.kind == MeshKind::kShell || body.contact) polish = {.rate = 5e-3};
  return {
      .basis = {.metric = solid ? BasisMetric::kMassAndStiffness : BasisMetric::kMass,
                .vectors = solid ? 48 : 80,
                .most_frames = 6000},
      .autoencoder = {.need = {.fewest = 8, .most = solid ? 24 : 48, .left_out = solid ? 0.035 : 0.01},
                      .layers = {96, 96},
                      .schedule = {.steps = 1500, .rate = 1e-2},
                      .polish = polish},
      .integrator = {.order = 2,
                     .layers = {128, 128, 128},
                     .schedule = {.steps = 6000,
                                  .rate = 1e-2,
                                  .weight_decay = 0.01,
                                  .validation_slack = 1.4,
                                  .clips_spikes = true}},
      .loss = {.kind = Loss::kSupervised, .gradient_clip = 3, .rollouts = RolloutRecipe{}},
      .sampling = {.batch = 96, .noise = 0.05, .practice = Practice{}},
      .limits = RangeMargins{},
  };
}

Recipe skeleton_recipe(const Body& body) {
  Recipe recipe = second_order_recipe(body);
  recipe.basis.strand_edges = StrandEdges::kDecoded;  // or morph targets could not reproduce them
  // Limbs and loose pieces give even a solid as many ways to move as cloth has.
  recipe.basis.metric = BasisMetric::kMass;
  constexpr int kMostVertexVectors = 70'000;  // 420 KB
  recipe.basis.vectors = std::clamp(kMostVertexVectors / body.visible().vertex_count(), 80, 128);
  recipe.autoencoder.need = {.fewest = 8, .most = 48, .left_out = 0.035};
  recipe.autoencoder.polish = {.rate = 5e-3};
  recipe.limits = {.coefficient = 0.25};
  recipe.loss.rollouts = {.most_steps = 24};
  return recipe;
}

/// One network that serves every strand learns from all of them at once. Keys that size a whole body's
/// latent, and the potential, need a whole body's model.
bool suits_strands(const TrainSettings& settings, const Body& body) {
  constexpr size_t kFewestStrands = 4;
  constexpr size_t kMostVertices = 256;  // of one; more is a net or a tree
  if (body.kind != MeshKind::kRods || !surface_triangles(body.visible()).empty() || settings.latent ||
      settings.basis || settings.loss.value_or(Loss::kSupervised) != Loss::kSupervised) {
    return false;
  }
  const std::vector<std::vector<int>> strands = free_components(body);
  return strands.size() >= kFewestStrands && strands.size() <= kMaxStrands &&
         std::ranges::all_of(strands, [](const auto& strand) { return strand.size() <= kMostVertices; });
}

Recipe strand_recipe(const Body& body) {
  Recipe recipe = second_order_recipe(body);
  recipe.strands = {.fewest = 3, .most = kMaxNodes, .left_out = 0.02};
  recipe.autoencoder = {};
  recipe.integrator.layers = {64, 64};  // it runs once for each strand
  recipe.integrator.schedule.steps = 24'000;
  recipe.loss.rollouts = {.speed_seconds = 0.1};
  recipe.sampling.batch = 192;
  return recipe;
}

Recipe coarse_recipe(const Body& body) {
  Recipe recipe = second_order_recipe(body);
  constexpr int kFineMesh = 1500;  // vertices; beside their decoding, a larger step costs little
  recipe.coarse = body.visible().vertex_count() < kFineMesh
                      ? CoarseRecipe{}
                      : CoarseRecipe{.nodes = 32, .cells = 64, .least_substep_rate = 360};
  recipe.autoencoder = {};
  recipe.integrator.layers = {};
  recipe.integrator.schedule = {.steps = 4000, .rate = 0.06, .validation_slack = 2, .clips_spikes = true};
  recipe.loss.rollouts = {.first_seconds = 0.05, .speed_seconds = 0};
  recipe.sampling.batch = 32;
  recipe.limits = {.driver = 1, .latent = 0.5, .coefficient = 0.25};  // it holds beyond its takes
  return recipe;
}

/// The sizes of the paper's table 2, by the example there that the body most resembles.
Recipe paper_recipe(const Body& body) {
  const Schedule adam{.rate = 1e-4, .curve = RateCurve::kConstant, .optimizer = OptimizerKind::kAdam};
  Recipe recipe{
      .basis = {.encoding = Encoding::kWorldAxes,
                .metric = BasisMetric::kUniform,
                .vectors = 50,
                .strand_edges = StrandEdges::kDecoded},
      .autoencoder = {.encoder = Encoder::kLearned, .latent = 4, .layers = {200, 200, 200}, .schedule = adam},
      .integrator = {.start = NetworkStart::kRandom,
                     .trains = TrainedNetworks::kIntegrator,
                     .layers = {32, 32},
                     .schedule = adam},
      .loss = {.membrane = Membrane::kTrue, .weights = SampleWeights::kInverseSpeed},
      .sampling = {.batch = 500, .noise_kind = NoiseKind::kOnCopyOfBatch},
  };
  if (body.kind == MeshKind::kRods) {
    recipe.autoencoder.layers = recipe.integrator.layers =
        std::vector<int>(3, body.vertex_count() > 2700 ? 512 : 256);
  } else if (body.kind == MeshKind::kSolid) {
    recipe.autoencoder.latent = body.vertex_count() > 3000 ? 12 : 8;
    recipe.integrator.layers = std::vector<int>(5, 256);
  }
  return recipe;
}

void set_schedules(const TrainSettings& settings, size_t training_frames, Recipe& recipe) {
  const bool paper = settings.recipe == RecipeName::kPaper;
  Schedule& autoencoder = recipe.autoencoder.schedule;
  Schedule& integrator = recipe.integrator.schedule;
  if (recipe.integrator.order == 2 && !recipe.strands &&
      !recipe.coarse) {  // more steps on the same frames would only overfit
    constexpr size_t kFramesForAStep = 12;
    integrator.steps = static_cast<int>(std::clamp<size_t>(training_frames / kFramesForAStep,
                                                           integrator.steps, size_t{2} * integrator.steps));
  }
  if (paper || settings.epochs) {
    const auto steps_at = [&](size_t batch) {
      const size_t batches = (training_frames + batch - 1) / batch;
      return static_cast<int>(std::min<size_t>(batches * settings.epochs.value_or(10'000), 1'000'000'000));
    };
    integrator.steps = steps_at(recipe.sampling.batch);
    autoencoder.steps =
        paper ? 2 * steps_at(recipe.autoencoder.batch) : (steps_at(recipe.autoencoder.batch) + 3) / 4;
  }
  autoencoder.steps = settings.autoencoder_steps.value_or(autoencoder.steps);
  integrator.steps = settings.integrator_steps.value_or(integrator.steps);
  std::optional<Schedule>& polish = recipe.autoencoder.polish;
  if (settings.draft) {
    constexpr int kSpeedUp = 6;
    for (Schedule* schedule : {&autoencoder, &integrator})
      schedule->steps = (schedule->steps + kSpeedUp - 1) / kSpeedUp;
  }
  if (polish) polish->steps = autoencoder.steps;
  if (settings.seconds) {
    const double autoencoder_share = paper ? 0.4 : 0.1;
    autoencoder.seconds = autoencoder_share * *settings.seconds;
    if (polish) polish->seconds = autoencoder.seconds;
    integrator.seconds = (1 - (polish ? 2 : 1) * autoencoder_share) * *settings.seconds;
  }
  autoencoder.rate = settings.rate.value_or(autoencoder.rate);
  integrator.rate = settings.integrator_rate.value_or(settings.rate.value_or(integrator.rate));
}

}  // namespace

Recipe resolve_recipe(const TrainSettings& settings, const Body& body, size_t training_frames) {
  auto usual = default_recipe;
  if (settings.second_order()) usual = suits_strands(settings, body) ? strand_recipe : second_order_recipe;
  if (suits_coarse_body(settings, body)) usual = coarse_recipe;
  if (body.rigging) usual = skeleton_recipe;
  Recipe recipe = settings.recipe == RecipeName::kPaper ? paper_recipe(body) : usual(body);
  auto& [basis, autoencoder, integrator, loss, sampling, limits, strands, coarse] = recipe;

  basis.vectors = settings.basis.value_or(std::max(basis.vectors, settings.latent.value_or(0)));
  if (settings.basis || settings.latent) basis.trim.reset();
  if (settings.latent) autoencoder.latent = settings.latent;
  autoencoder.layers = settings.decoder_layers.value_or(autoencoder.layers);
  integrator.layers = settings.integrator_layers.value_or(integrator.layers);
  autoencoder.batch = settings.batch.value_or(sampling.batch);
  sampling.batch = settings.integrator_batch.value_or(autoencoder.batch);
  sampling.noise = settings.noise.value_or(sampling.noise);
  loss.kind = settings.loss.value_or(loss.kind);
  if (loss.kind == Loss::kBoth && !loss.rollouts) loss.guidance = kUsualGuidance;
  if (loss.kind == Loss::kPotential) loss.rollouts.reset();
  if (loss.kind != Loss::kSupervised && integrator.order == 2) basis.metric = BasisMetric::kMassAndStiffness;
  loss.guidance = settings.guidance.value_or(loss.guidance);
  if (settings.balancing)
    loss.weights = *settings.balancing ? SampleWeights::kInverseSpeed : SampleWeights::kEqual;
  if (loss.kind == Loss::kSupervised) {  // neither has labels
    if (!autoencoder.polish) sampling.practice.reset();
    integrator.trains = TrainedNetworks::kIntegrator;
  }
  set_schedules(settings, training_frames, recipe);
  return recipe;
}

}  // namespace lissom
