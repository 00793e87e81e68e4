#include <fmt/format.h>
#include <sys/resource.h>

#include "deploy/io/files.h"
#include "host/base/parallel.h"
#include "host/body/body.h"
#include "training/bake/earlier_model.h"
#include "training/bake/scene_stamp.h"
#include "training/bake/stages.h"
#include "training/bake/training_key.h"
#include "training/plan/plan.h"
#include "training/run/journal.h"
#include "training/train/trainer.h"

namespace lissom {
namespace {

double peak_memory_mb() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

/// A take's last frame follows from all before it.
uint64_t hash_of_endings(const Takes& takes) {
  Hash hash;
  for (const Take& take : takes) hash.add(Eigen::VectorXf(take.frames.rightCols<1>()));
  return hash.value();
}

/// Only the paper's takes long enough to be worth sharing.
std::filesystem::path shared_autoencoder(const Workspace& workspace) {
  if (workspace.plan().recipe != RecipeName::kPaper) return {};
  return workspace.cache() /
         fmt::format("autoencoder-{:016x}.lsc", autoencoder_key(workspace.plan(), workspace.scene(),
                                                                workspace.body(), workspace.motion()));
}

std::vector<Purpose> purposes_of_training(const Workspace& workspace) {
  if (!workspace.plan().needs_takes()) return {};
  return {Purpose::kTrain, Purpose::kValidation};
}

}  // namespace

std::optional<TrainingResult> train_stage(Workspace& workspace, const TrainOptions& options) {
  const Scene& scene = workspace.scene();
  const Body& body = workspace.body();
  const MotionPlan& motion = workspace.motion();
  const Hardware& hardware = workspace.hardware();
  const Monitor& monitor = workspace.monitor();
  refuse_to_replace_model(workspace);
  const uint64_t key = workspace.training_key();
  const std::string inputs = fmt::format("{:016x}", key);
  require_agreement(*hardware.ranks, key, "the scene, its mesh or its motion");

  std::optional<TrainingResult> earlier;
  if (workspace.leads() && !workspace.fresh() && !Journal::holds_unfinished_run(workspace.folder(), key))
    earlier = finished_training(workspace.folder(), key);
  std::array skip{earlier ? 1.0 : 0.0};
  hardware.ranks->sum(skip);
  if (skip[0] > 0) {
    monitor.tell(NoticeKind::kStatus, "trained.lsm is up to date; --fresh trains it again");
    return earlier;
  }
  Journal journal({.folder = workspace.folder(),
                   .inputs = key,
                   .fresh = workspace.fresh(),
                   .seconds_between_saves = options.checkpoint_seconds,
                   .shared_autoencoder = shared_autoencoder(workspace)},
                  *hardware.ranks, monitor);
  const double simulation_seconds = workspace.simulate(purposes_of_training(workspace)).seconds;
  if (workspace.plan().needs_takes()) {
    require_agreement(*hardware.ranks, hash_of_endings(motion.train), "the simulated takes");
    for (const std::string& warning : plausibility_warnings(body, frame_points(motion.train.front(), 0)))
      monitor.tell(NoticeKind::kWarning, warning);
  }

  const Stopwatch watch;
  Trained trained =
      train_model(workspace.plan(), scene, body, motion.train, motion.validation,
                  {.hardware = hardware, .journal = &journal, .monitor = monitor}, motion.skeleton);
  if (!workspace.leads()) return std::nullopt;
  trained.model.scene_stamp = scene_stamp(scene, body);
  const uint32_t checksum =
      crc32(write_model(workspace.folder() / kTrainedFile, trained.model, Precision::kFloat));
  TrainingResult result{.recipe = scene.train.recipe == RecipeName::kPaper ? "paper" : "default",
                        .draft = scene.train.draft,
                        .scene = scene_from_folder(workspace),
                        .seed = scene.train.seed,
                        .threads = thread_count(),
                        .ranks = hardware.ranks->count(),
                        .device = hardware.accelerator ? hardware.accelerator->name() : "cpu",
                        .backend = trained.backend,
                        .training_frames = frame_count(motion.train),
                        .validation_error = trained.integrator.score,
                        .autoencoder_steps = trained.autoencoder.steps,
                        .integrator_steps = trained.integrator.steps,
                        .simulation_seconds = simulation_seconds,
                        .autoencoder_seconds = trained.autoencoder.seconds,
                        .integrator_seconds = trained.integrator.seconds,
                        .training_seconds = watch.seconds(),
                        .peak_memory_mb = peak_memory_mb(),
                        .node_disagreement = trained.node_disagreement,
                        .inputs = inputs,
                        .model_checksum = checksum,
                        .plan = plan_json(workspace.plan())};
  write_result(workspace.folder() / kTrainingFile, result);
  journal.remove_checkpoints();
  return result;
}

std::optional<Evaluation> bake(Workspace& workspace, const TrainOptions& training,
                               const EvaluateOptions& evaluation) {
  refuse_to_replace_model(workspace);  // before any long work
  std::vector<Purpose> purposes = purposes_of_training(workspace);
  purposes.push_back(Purpose::kTest);
  workspace.simulate(purposes);
  if (!train_stage(workspace, training)) return std::nullopt;
  workspace.monitor().stop_if_cancelled();
  export_stage(workspace);
  workspace.monitor().stop_if_cancelled();
  return evaluate_stage(workspace, evaluation);
}

}  // namespace lissom
