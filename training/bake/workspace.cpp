#include "training/bake/workspace.h"

#include <fmt/format.h>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/tools/player.h"
#include "host/prepare/make_body.h"
#include "training/bake/scene_stamp.h"
#include "training/recipe/recipe.h"

namespace lissom {

Workspace::Workspace(Scene scene, WorkspaceOptions options)
    : scene_(std::move(scene)),
      options_(std::move(options)),
      motion_(plan_motion(scene_, monitor())),
      hardware_(open_hardware(options_.device, options_.ranks, monitor())) {
  if (leads()) {
    if (!lock_.emplace(folder() / ".lock").try_lock())
      throw InputError(folder(), "another run is using this folder; wait for it, or choose another with -o");
    remove_partial_files(folder(),
                         {"checkpoint.lsc", kTrainedFile, kTrainingFile, kExportedFile, kReportFile});
    const AtomicFile writable(folder() / kReportFile);
  }
  const double provisional_step = scene_.simulation.step;
  body_ = prepare_body(scene_, monitor());
  if (scene_.simulation.step != provisional_step) motion_ = plan_motion(scene_);
  if (const int ranks = options_.ranks->count();
      resolve_recipe(scene_.train, body_, 1).sampling.batch < ranks)
    scene_.fail("train.batch", fmt::format("[train] batch must be at least the number of ranks, {}", ranks));
  options_.ranks->wait_for_all();
  if (!motion_.test_is_held_out)
    monitor().tell(NoticeKind::kWarning,
                   "a test clip is also trained on, so the report will flatter the model");
}

const SimulationResult& Workspace::simulate(const std::vector<Purpose>& purposes) {
  std::vector<Takes*> groups;
  for (const Purpose purpose : purposes) {
    if (Takes& takes = motion_.takes_for(purpose); takes.front().frames.size() == 0) groups.push_back(&takes);
  }
  if (groups.empty()) return simulation_;
  const TakeStore store{.folder = options_.cache.empty() ? folder() / "takes" : options_.cache,
                        .worker = static_cast<size_t>(options_.ranks->rank()),
                        .workers = static_cast<size_t>(options_.ranks->count())};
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
