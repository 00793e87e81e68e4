#include "training/bake/workspace.h"

#include <fmt/format.h>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/tools/player.h"
#include "host/prepare/make_body.h"
#include "training/bake/scene_stamp.h"
#include "training/bake/training_key.h"
#include "training/run/journal.h"

namespace lissom {
namespace {

std::optional<Cast> cast_of(const Scene& scene, const Monitor& monitor) {
  if (!scene.character) return std::nullopt;
  if (scene.train.recipe == RecipeName::kPaper)
    scene.fail("train.recipe",
               "the paper's recipe follows one joint, so it cannot bake a part of a character");
  if (scene.train.model == ModelName::kNetwork)
    scene.fail("train.model", "the network model follows one joint, so it cannot bake a part of a character");
  if (scene.simulation.integrator == Integrator::kImplicitEuler)
    scene.fail("simulation.integrator", "a part of a character cannot be baked from implicit Euler's takes");
  return load_cast(scene, monitor);
}

void warn_of_keys(const Scene& scene, const Monitor& monitor) {
  const bool nodes = scene.train.model == ModelName::kNodes;
  if (const std::vector<std::string> keys = unused_keys(scene.train); !keys.empty())
    monitor.tell(NoticeKind::kWarning, fmt::format("the {} model has no use for [train] {}; {} sets its size",
                                                   nodes ? "node" : "network", fmt::join(keys, ", "),
                                                   nodes ? "`nodes`" : "`latent`"));
  if (!nodes && scene.simulation.integrator != Integrator::kImplicitEuler)
    monitor.tell(NoticeKind::kWarning,
                 "the network model learns implicit Euler's step, which is more damped than this scene's "
                 "simulation; the node model follows it");
}

}  // namespace

std::optional<TrainingResult> finished_training(const std::filesystem::path& folder, uint64_t key) {
  std::optional<TrainingResult> result = read_training_result(folder / kTrainingFile);
  const bool current = result && result->inputs == fmt::format("{:016x}", key) &&
                       std::filesystem::exists(folder / kTrainedFile) &&
                       result->model_checksum == crc32(read_file(folder / kTrainedFile));
  return current ? result : std::nullopt;
}

Workspace::Workspace(Scene scene, WorkspaceOptions options)
    : scene_(std::move(scene)),
      options_(std::move(options)),
      cast_(cast_of(scene_, monitor())),
      motion_(first_motion()),
      hardware_(open_hardware(options_.device, options_.ranks, monitor())) {
  if (leads()) {
    if (!lock_.emplace(folder() / ".lock").try_lock())
      throw InputError(folder(), "another run is using this folder; wait for it, or choose another with -o");
    remove_partial_files(folder(),
                         {kTrainedFile, kTrainingFile, kExportedFile, kReportFile, kOnnxFile, kMorphCharacter,
                          kBoneCharacter, kMorphAvatar, kBoneAvatar, kLivePage, kReportPage});
    Journal::remove_partial_checkpoints(folder());
    const AtomicFile writable(folder() / kReportFile);
  }
  body_ = cast_ ? prepare_body(scene_, cast_->outfit, monitor()) : prepare_body(scene_, monitor());
  require_room(scene_, body_, scene_.motion.frames.value_or(0));
  // The body may have chosen the step, and its cost decides how much motion is affordable.
  motion_ = make_motion(scene_, {}, motion_needs(scene_, body_));
  if (scene_.train.draft) shorten_for_draft(scene_, motion_);
  plan_ = make_plan(scene_, body_, frame_count(motion_.train));
  warn_of_keys(scene_, monitor());
  if (const int ranks = options_.ranks->count(); plan_.batch() < ranks)
    scene_.fail(scene_.train.integrator_batch ? "train.integrator_batch" : "train.batch",
                fmt::format("[train] batch must be at least the number of ranks, {}", ranks));
  options_.ranks->wait_for_all();
  if (cast_ && cast_->library.held_out.empty() && scene_.motion.test.empty())
    motion_.test_is_held_out = false;
  if (!motion_.test_is_held_out)
    monitor().tell(NoticeKind::kWarning,
                   "a test clip is also trained on, so the report will flatter the model");
}

MotionPlan Workspace::make_motion(const Scene& scene, const Monitor& monitor,
                                  const MotionNeeds& needs) const {
  return plan_motion(scene, monitor, needs, cast_ ? skeleton_motion(scene_, *cast_) : SkeletonMotion());
}

MotionPlan Workspace::first_motion() const {
  if (!cast_) return make_motion(scene_, monitor(), {});
  Scene brief = scene_;
  brief.motion.frames.reset();
  return make_motion(brief, monitor(), {.seconds = 1});
}

uint64_t Workspace::training_key() const { return lissom::training_key(plan_, scene_, body_, motion_); }

const SimulationResult& Workspace::simulate(const std::vector<Purpose>& purposes) {
  std::vector<Takes*> groups;
  for (const Purpose purpose : purposes) {
    if (Takes& takes = motion_.takes_for(purpose); takes.front().frames.size() == 0) groups.push_back(&takes);
  }
  if (std::ranges::count(groups, &motion_.test) > 0) groups.push_back(&motion_.twins);
  if (groups.empty()) return simulation_;
  const TakeStore store{.folder = cache(),
                        .worker = static_cast<size_t>(options_.ranks->rank()),
                        .workers = static_cast<size_t>(options_.ranks->count()),
                        .notes_misfits = std::ranges::count(groups, &motion_.train) > 0};
  const bool on_device = hardware_.accelerator && scene_.simulation.integrator == Integrator::kVerlet;
  try {
    const SimulationResult result =
        simulate_takes(scene_, body_, groups, store, monitor(),
                       on_device ? hardware_.accelerator->batch_backend() : simd_backend());
    simulation_.simulated_frames += result.simulated_frames;
    simulation_.reused_frames += result.reused_frames;
    simulation_.seconds += result.seconds;
  } catch (...) {  // or a later call would take half-filled frames for finished ones
    for (Takes* takes : groups) takes->front().frames.resize(0, 0);
    throw;
  }
  return simulation_;
}

ModelData Workspace::read_own_model(const char* name, const char* command, Vertices vertices) const {
  const std::filesystem::path path = folder() / name;
  if (!std::filesystem::exists(path))
    throw InputError(path, fmt::format("no such file; run `lissom {}` first", command));
  ModelData model = read_model_data(path);
  if (const auto differences = scene_differences(model, scene_, body_, vertices); !differences.empty())
    throw InputError(path, fmt::format("was trained for {} than {}; bake that scene again",
                                       fmt::join(differences, " and "), scene_.file.string()));
  return model;
}

ModelData Workspace::trained_model() const {
  return read_own_model(kTrainedFile, "train", Vertices::kSimulated);
}

ModelData Workspace::exported_model() const {
  return read_own_model(kExportedFile, "export", Vertices::kVisible);
}

}  // namespace lissom
