#include "training/plan/plan.h"

namespace lissom {
namespace {

constexpr double kUsualGuidance = 50;

int steps_of_epochs(size_t epochs, size_t frames, size_t batch) {
  return static_cast<int>(std::min<size_t>((frames + batch - 1) / batch * epochs, 1'000'000'000));
}

NodePlan usual_node_plan(const Body& body) {
  constexpr int kManyNodes = 128;
  const auto pieces = static_cast<int>(free_components(body).size());
  NodePlan plan{
      .first_stage = {.schedule = {.steps = 600, .rate = 0.05, .clips_spikes = true}, .batch = 256}};
  RolloutPlan rollouts{.force = ForcePlan{}};
  Schedule& second = rollouts.stage.schedule = {
      .steps = 3000, .rate = 0.06, .weight_decay = 0.01, .validation_slack = 1.4, .clips_spikes = true};
  if (body.kind == MeshKind::kShell) {
    plan.layout = {.nodes = std::max(48, 3 * pieces), .second_ring = true};
    plan.potential = {.firmest_stretch = 4, .eddy_viscosity = 1};
    rollouts.clearance = 0.02;
  } else if (body.kind == MeshKind::kSolid) {
    constexpr int kFineMesh = 1500;  // vertices
    const bool fine = body.vertex_count() >= kFineMesh;
    const bool costly = fine || pieces > 8;  // each piece has pins of its own
    plan.layout = {.nodes = std::max(fine ? 48 : 24, 4 * pieces),
                   .fewest = std::max(10, 3 * pieces),
                   .second_ring = !costly,
                   .most_rate = 1440};
    plan.potential = {.relaxations = 8, .smoothing = 3};
    // A solid's first guess is far off, and its stiff modes bound each step, so it takes many small ones.
    plan.first_stage = {.schedule = {.steps = costly ? 1200 : 2400, .rate = 0.03, .clips_spikes = true}};
    second.steps = costly ? 2000 : 4000;
    rollouts.nudge = 0.5;
    rollouts.force = {.strongest = 60, .familiar_share = 0.995, .dropout = 0.25};
  } else {
    plan.layout = {.nodes = std::max({16, 3 * pieces, std::min(4 * pieces, kManyNodes)}), .most_rate = 480};
    plan.potential = {.firmest_stretch = 0.3, .smoothing = 3};
    plan.first_stage.batch = 128;
    rollouts.nudge = 0.2;
  }
  // Few vectors describe many pieces badly, and each of their steps costs more.
  if (plan.layout.nodes > kManyNodes) {
    rollouts.force.reset();
    second.steps = 1200;
    second.rate = 0.1;
  }
  plan.rollouts = rollouts;
  return plan;
}

/// The keys of the integrator are those of the last stage.
NodePlan node_plan(const TrainSettings& settings, const Body& body, size_t training_frames) {
  NodePlan plan = usual_node_plan(body);
  plan.layout.nodes = settings.nodes.value_or(plan.layout.nodes);
  if (settings.nodes) plan.layout.fewest.reset();
  if (settings.draft || settings.loss == Loss::kPotential) plan.rollouts.reset();
  auto& [schedule, batch] = plan.rollouts ? plan.rollouts->stage : plan.first_stage;
  batch = settings.integrator_batch.value_or(settings.batch.value_or(batch));
  plan.first_stage.batch = std::max(plan.first_stage.batch, batch);  // so that every rank has a share
  if (settings.epochs && plan.rollouts)
    schedule.steps = steps_of_epochs(*settings.epochs, training_frames, batch);
  schedule.steps = settings.integrator_steps.value_or(schedule.steps);
  if (settings.integrator_steps && plan.rollouts)
    plan.first_stage.schedule.steps = std::min(plan.first_stage.schedule.steps, (schedule.steps + 1) / 2);
  schedule.rate = settings.integrator_rate.value_or(settings.rate.value_or(schedule.rate));
  if (settings.seconds) {
    plan.first_stage.schedule.seconds = 0.1 * *settings.seconds;
    schedule.seconds = (plan.rollouts ? 0.9 : 1) * *settings.seconds;
  }
  return plan;
}

NetworkPlan usual_network_plan(const Body& body) {
  NetworkPlan plan{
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

/// The sizes of the paper's table 2, by the example there that the body most resembles.
NetworkPlan paper_plan(const Body& body) {
  const Schedule adam{.rate = 1e-4, .curve = RateCurve::kConstant, .optimizer = OptimizerKind::kAdam};
  NetworkPlan plan{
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

void set_schedules(const TrainSettings& settings, size_t training_frames, NetworkPlan& plan) {
  const bool paper = settings.recipe == RecipeName::kPaper;
  Schedule& autoencoder = plan.autoencoder.schedule;
  Schedule& integrator = plan.integrator.schedule;
  if (paper || settings.epochs) {
    const size_t epochs = settings.epochs.value_or(10'000);
    const int steps = steps_of_epochs(epochs, training_frames, plan.autoencoder.batch);
    integrator.steps = steps_of_epochs(epochs, training_frames, plan.sampling.batch);
    autoencoder.steps = paper ? 2 * steps : (steps + 3) / 4;
  }
  autoencoder.steps = settings.autoencoder_steps.value_or(autoencoder.steps);
  integrator.steps = settings.integrator_steps.value_or(integrator.steps);
  if (settings.draft) {
    constexpr int kSpeedUp = 6;
    for (Schedule* schedule : {&autoencoder, &integrator})
      schedule->steps = (schedule->steps + kSpeedUp - 1) / kSpeedUp;
  }
  if (settings.seconds) {
    const double autoencoder_share = paper ? 0.4 : 0.1;
    autoencoder.seconds = autoencoder_share * *settings.seconds;
    integrator.seconds = (1 - autoencoder_share) * *settings.seconds;
  }
  autoencoder.rate = settings.rate.value_or(autoencoder.rate);
  integrator.rate = settings.integrator_rate.value_or(settings.rate.value_or(integrator.rate));
}

NetworkPlan network_plan(const TrainSettings& settings, const Body& body, size_t training_frames) {
  NetworkPlan plan = settings.recipe == RecipeName::kPaper ? paper_plan(body) : usual_network_plan(body);
  auto& [basis, autoencoder, integrator, loss, sampling, limits] = plan;
  basis.vectors = settings.basis.value_or(std::max(basis.vectors, settings.latent.value_or(0)));
  if (settings.basis || settings.latent) basis.trim.reset();
  if (settings.latent) autoencoder.latent = settings.latent;
  autoencoder.layers = settings.decoder_layers.value_or(autoencoder.layers);
  integrator.layers = settings.integrator_layers.value_or(integrator.layers);
  autoencoder.batch = settings.batch.value_or(sampling.batch);
  sampling.batch = settings.integrator_batch.value_or(autoencoder.batch);
  sampling.noise = settings.noise.value_or(sampling.noise);
  loss.kind = settings.loss.value_or(loss.kind);
  if (loss.kind == Loss::kBoth) loss.guidance = kUsualGuidance;
  loss.guidance = settings.guidance.value_or(loss.guidance);
  if (settings.balancing)
    loss.weights = *settings.balancing ? SampleWeights::kInverseSpeed : SampleWeights::kEqual;
  if (loss.kind == Loss::kSupervised) {  // neither has labels
    sampling.practice.reset();
    integrator.trains = TrainedNetworks::kIntegrator;
  }
  set_schedules(settings, training_frames, plan);
  return plan;
}

/// It follows from counts alone, so that every machine simulates the same takes.
double affordable_seconds(const Scene& scene, const Body& body) {
  constexpr double kMostValues = 1.25e8;  // 500 MB, in memory and on disk
  constexpr double kEnough = 600;
  const double by_memory =
      kMostValues * scene.simulation.step / static_cast<double>(body.rest.positions.size());
  return 20 * std::max(1.0, std::floor(std::min(kEnough, by_memory) / 20));
}

}  // namespace

std::vector<std::string> unused_keys(const TrainSettings& settings) {
  std::vector<std::string> names;
  const auto note = [&](const char* name, const auto& key) {
    if (key) names.emplace_back(name);
  };
  if (settings.model == ModelName::kNetwork) {
    note("nodes", settings.nodes);
    return names;
  }
  note("latent", settings.latent);
  note("basis", settings.basis);
  note("integrator_layers", settings.integrator_layers);
  note("decoder_layers", settings.decoder_layers);
  note("autoencoder_steps", settings.autoencoder_steps);
  note("noise", settings.noise);
  note("guidance", settings.guidance);
  note("balancing", settings.balancing);
  return names;
}

MotionNeeds motion_needs(const Scene& scene, const Body& body) {
  const Integrator integrator = scene.simulation.integrator;
  MotionNeeds needs{.varies_clips = scene.train.model == ModelName::kNodes,
                    .stiffnesses = integrator == Integrator::kImplicitEuler ? TrainedStiffnesses::kFive
                                                                            : TrainedStiffnesses::kAny};
  if (integrator == Integrator::kVerlet) needs.seconds = affordable_seconds(scene, body);
  return needs;
}

TrainingPlan make_plan(const Scene& scene, const Body& body, size_t training_frames) {
  const TrainSettings& settings = scene.train;
  TrainingPlan plan{.family = settings.model,
                    .recipe = settings.recipe,
                    .seed = settings.seed,
                    .integrator_seed = settings.integrator_seed,
                    .motion = motion_needs(scene, body)};
  if (settings.model == ModelName::kNodes) {
    plan.nodes = node_plan(settings, body, training_frames);
  } else {
    plan.network = network_plan(settings, body, training_frames);
  }
  return plan;
}

}  // namespace lissom
