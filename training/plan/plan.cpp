#include "training/plan/plan.h"

#include "host/batch/verlet_plan.h"

namespace lissom {
namespace {

constexpr double kUsualGuidance = 50;

TrainingPlan first_order_plan(const Body& body) {
  TrainingPlan plan{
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
    plan.basis = {.vectors = 80};
    // The high rate frees it from a locked start. Thin bodies are unstable at that rate.
    plan.integrator.schedule = {.steps = 6000, .rate = 1e-2};
    plan.loss.guidance = kUsualGuidance;
  }
  if (body.kind == MeshKind::kRods && body.contact) {  // each strand meets the colliders in its own way
    plan.autoencoder.layers = plan.integrator.layers = {128, 128, 128};
    plan.integrator.schedule = {.steps = 14'000, .rate = 6e-3};
  }
  return plan;
}

TrainingPlan second_order_plan(const Body& body) {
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
      .loss = {.kind = Loss::kSupervised, .gradient_clip = 3, .rollouts = RolloutPlan{}},
      .sampling = {.batch = 96, .noise = 0.05, .practice = Practice{}},
      .limits = RangeMargins{},
  };
}

TrainingPlan skeleton_plan(const Body& body) {
  TrainingPlan plan = second_order_plan(body);
  plan.basis.strand_edges = StrandEdges::kDecoded;  // or morph targets could not reproduce them
  // Limbs and loose pieces give even a solid as many ways to move as cloth has.
  plan.basis.metric = BasisMetric::kMass;
  constexpr int kMostVertexVectors = 70'000;  // 420 KB
  plan.basis.vectors = std::clamp(kMostVertexVectors / body.visible().vertex_count(), 80, 128);
  plan.autoencoder.need = {.fewest = 8, .most = 48, .left_out = 0.035};
  plan.autoencoder.polish = {.rate = 5e-3};
  plan.limits = {.coefficient = 0.25};
  plan.loss.rollouts = {.most_steps = 24};
  return plan;
}

TrainingPlan strand_plan(const Body& body) {
  TrainingPlan plan = second_order_plan(body);
  plan.strands = {.fewest = 3, .most = kMaxNodes, .left_out = 0.02};
  plan.autoencoder = {};
  plan.integrator.layers = {64, 64};  // it runs once for each strand
  plan.integrator.schedule.steps = 24'000;
  plan.loss.rollouts = {.speed_seconds = 0.1};
  plan.sampling.batch = 192;
  return plan;
}

TrainingPlan coarse_body_plan(const Body& body) {
  TrainingPlan plan = second_order_plan(body);
  constexpr int kFineMesh = 1500;  // vertices; beside their decoding, a larger step costs little
  plan.coarse = body.visible().vertex_count() < kFineMesh
                    ? CoarsePlan{}
                    : CoarsePlan{.nodes = 32, .cells = 64, .least_substep_rate = 360};
  plan.autoencoder = {};
  plan.integrator.layers = {};
  plan.integrator.schedule = {.steps = 4000, .rate = 0.06, .validation_slack = 2, .clips_spikes = true};
  plan.loss.rollouts = {.first_seconds = 0.05, .speed_seconds = 0};
  plan.sampling.batch = 32;
  plan.limits = {.driver = 1, .latent = 0.5, .coefficient = 0.25};  // it holds beyond its takes
  return plan;
}

TrainingPlan node_model_plan(const Body& body) {
  const auto pieces = static_cast<int>(free_components(body).size());
  NodePlan nodes{.first_stage = {.steps = 600, .rate = 0.05, .clips_spikes = true}};
  TrainingPlan plan{
      .integrator = {.order = 2,
                     .schedule = {.steps = 6000,
                                  .rate = 0.06,
                                  .weight_decay = 0.01,
                                  .validation_slack = 1.4,
                                  .clips_spikes = true}},
      .loss = {.kind = Loss::kSupervised,
               .rollouts = RolloutPlan{.first_seconds = 0.3, .last_seconds = 0.3, .speed_seconds = 0.07}},
      .sampling = {.batch = 32}};
  if (body.kind == MeshKind::kShell) {
    nodes.layout = {.nodes = std::max(48, 3 * pieces), .second_ring = true};
    nodes.potential = {.eddy_viscosity = 0.5};
  } else if (body.kind == MeshKind::kSolid) {
    constexpr int kFineMesh = 1500;  // vertices
    nodes.layout = {.nodes = std::max(body.vertex_count() < kFineMesh ? 24 : 48, 4 * pieces)};
    nodes.potential = {.relaxations = 8, .smoothing = 3};
    // A solid's first guess is far off, and its stiff modes bound each step, so it takes many small ones.
    nodes.first_stage.steps = 2400;
    nodes.first_stage.rate = 0.03;
    nodes.first_batch = 32;
    nodes.nudge = 0.5;
  } else {
    nodes.layout = {.nodes = std::max(16, 4 * pieces), .most_rate = 480};
    nodes.potential = {.firmest_stretch = 1.5, .smoothing = 3};
    nodes.nudge = 0.2;
  }
  // Few vectors describe many pieces badly, and each of their steps costs more.
  constexpr int kManyNodes = 128;
  if (nodes.layout.nodes <= kManyNodes) {
    nodes.force = ForcePlan{};
  } else {
    nodes.first_stage.steps = 300;
    plan.integrator.schedule.steps = 2000;
  }
  plan.nodes = nodes;
  return plan;
}

/// After the schedules are set. The keys of the integrator are those of the last stage.
void settle_node_plan(const TrainSettings& settings, TrainingPlan& plan, NodePlan& nodes) {
  nodes.layout.nodes = settings.nodes.value_or(nodes.layout.nodes);
  plan.autoencoder = {};
  Schedule& last = settings.draft ? nodes.first_stage : plan.integrator.schedule;
  if (settings.seconds) last.seconds = (settings.draft ? 1 : 0.9) * *settings.seconds;
  if (settings.seconds && !settings.draft) nodes.first_stage.seconds = 0.1 * *settings.seconds;
  if (!settings.draft) return;
  last.steps = settings.integrator_steps.value_or(last.steps);
  last.rate = settings.integrator_rate.value_or(settings.rate.value_or(last.rate));
  nodes.first_batch = settings.integrator_batch.value_or(settings.batch.value_or(nodes.first_batch));
  nodes.follows_takes = false;
  nodes.force.reset();
  plan.integrator.schedule = nodes.first_stage;
  plan.sampling.batch = nodes.first_batch;
  plan.loss = {};
}

/// The sizes of the paper's table 2, by the example there that the body most resembles.
TrainingPlan paper_plan(const Body& body) {
  const Schedule adam{.rate = 1e-4, .curve = RateCurve::kConstant, .optimizer = OptimizerKind::kAdam};
  TrainingPlan plan{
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
    plan.autoencoder.layers = plan.integrator.layers =
        std::vector<int>(3, body.vertex_count() > 2700 ? 512 : 256);
  } else if (body.kind == MeshKind::kSolid) {
    plan.autoencoder.latent = body.vertex_count() > 3000 ? 12 : 8;
    plan.integrator.layers = std::vector<int>(5, 256);
  }
  return plan;
}

void set_schedules(const TrainSettings& settings, size_t training_frames, TrainingPlan& plan) {
  const bool paper = settings.recipe == RecipeName::kPaper;
  Schedule& autoencoder = plan.autoencoder.schedule;
  Schedule& integrator = plan.integrator.schedule;
  if (plan.integrator.order == 2 && !plan.strands && !plan.coarse && !plan.nodes) {
    // More steps on the same frames would only overfit.
    constexpr size_t kFramesForAStep = 12;
    integrator.steps = static_cast<int>(std::clamp<size_t>(training_frames / kFramesForAStep,
                                                           integrator.steps, size_t{2} * integrator.steps));
  }
  if (paper || settings.epochs) {
    const auto steps_at = [&](size_t batch) {
      const size_t batches = (training_frames + batch - 1) / batch;
      return static_cast<int>(std::min<size_t>(batches * settings.epochs.value_or(10'000), 1'000'000'000));
    };
    integrator.steps = steps_at(plan.sampling.batch);
    autoencoder.steps =
        paper ? 2 * steps_at(plan.autoencoder.batch) : (steps_at(plan.autoencoder.batch) + 3) / 4;
  }
  autoencoder.steps = settings.autoencoder_steps.value_or(autoencoder.steps);
  integrator.steps = settings.integrator_steps.value_or(integrator.steps);
  std::optional<Schedule>& polish = plan.autoencoder.polish;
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

/// A first-order step is implicit Euler's, so it can follow no other integrator's takes.
bool is_first_order(const Scene& scene) {
  return scene.train.recipe == RecipeName::kPaper ||
         (scene.train.model == ModelName::kNetwork &&
          scene.simulation.integrator == Integrator::kImplicitEuler);
}

TrainingPlan usual_plan(const Scene& scene, const Body& body, ModelFamily family) {
  switch (family) {
    case ModelFamily::kStrands:
      return strand_plan(body);
    case ModelFamily::kCoarseBody:
      return coarse_body_plan(body);
    case ModelFamily::kSkeleton:
      return skeleton_plan(body);
    case ModelFamily::kNodes:
      return node_model_plan(body);
    case ModelFamily::kNetwork:
      break;
  }
  if (scene.train.recipe == RecipeName::kPaper) return paper_plan(body);
  return is_first_order(scene) ? first_order_plan(body) : second_order_plan(body);
}

/// As much motion as the batch simulator gives in a minute or two. It follows from counts alone, so that
/// every machine simulates the same takes.
double affordable_seconds(const Scene& scene, const Body& body) {
  constexpr double kMostValues = 2.4e8;  // 960 MB, in memory and on disk
  constexpr double kLongest = 2400;
  constexpr double kMostSkeletonFrames = 96'000;  // each has skinning matrices too
  const SimulationSettings& settings = scene.simulation;
  const ModelFamily family = model_family(scene.train.model, body);
  double longest =
      family == ModelFamily::kCoarseBody || family == ModelFamily::kNodes ? kLeastTrainingSeconds : kLongest;
  if (family == ModelFamily::kSkeleton)
    longest = std::clamp(kMostSkeletonFrames * settings.step, kLeastTrainingSeconds, kLongest);
  // Solids are the ones that more motion helps.
  const double vertex_substeps = body.kind == MeshKind::kSolid ? 4.5e9 : 2e9;
  const double by_time =
      vertex_substeps * settings.step / verlet_substeps(body, settings) / body.vertex_count();
  const double by_memory = kMostValues * settings.step / static_cast<double>(body.rest.positions.size());
  return 20 *
         std::max(1.0,
                  std::floor(std::min(std::clamp(by_time, kLeastTrainingSeconds, longest), by_memory) / 20));
}

}  // namespace

MotionNeeds motion_needs(const Scene& scene, const Body& body) {
  const Integrator integrator = scene.simulation.integrator;
  MotionNeeds needs{.varies_clips = !is_first_order(scene),
                    .stiffnesses = integrator == Integrator::kImplicitEuler ? TrainedStiffnesses::kFive
                                                                            : TrainedStiffnesses::kAny};
  if (integrator == Integrator::kVerlet) needs.seconds = affordable_seconds(scene, body);
  if (integrator == Integrator::kImplicitEuler && needs.varies_clips && body.kind == MeshKind::kShell)
    needs.seconds *= 2;
  return needs;
}

TrainingPlan make_plan(const Scene& scene, const Body& body, size_t training_frames) {
  TrainSettings settings = scene.train;
  const ModelFamily chosen = model_family(settings.model, body);
  drop_unused_keys(chosen, settings);
  TrainingPlan plan = usual_plan(scene, body, chosen);
  auto& [family, recipe, seed, integrator_seed, motion, basis, autoencoder, integrator, loss, sampling,
         limits, strands, coarse, nodes] = plan;

  family = chosen;
  recipe = settings.recipe;
  seed = settings.seed;
  integrator_seed = settings.integrator_seed;
  motion = motion_needs(scene, body);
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
  set_schedules(settings, training_frames, plan);
  if (nodes) settle_node_plan(settings, plan, *nodes);
  return plan;
}

}  // namespace lissom
