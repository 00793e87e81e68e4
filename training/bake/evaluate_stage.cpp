#include <fmt/format.h>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "host/base/progress.h"
#include "host/energy/rigging.h"
#include "training/bake/stages.h"
#include "training/bones/bone_skin.h"
#include "training/eval/agreement.h"
#include "training/eval/export.h"
#include "training/eval/quality.h"

namespace lissom {
namespace {

/// Whether the folder has since been trained again, so that its training files are not this model's.
bool is_superseded(const ModelData& exported, const std::filesystem::path& trained) {
  return !exported.source.empty() && std::filesystem::exists(trained) &&
         exported.source[0] != crc32(read_file(trained));
}

ContactResult measure_contact(const Workspace& workspace, const Model& model) {
  const Body& body = workspace.body();
  const Takes& takes = workspace.motion().test;
  ContactResult result{.played = measure_penetration(model, body, takes),
                       .simulated = measure_penetration(body, takes)};
  if (body.rigging) result.pushed_out = measure_penetration(model, body, takes, LastPass::kPushOut);
  if (!body.rigging && body.contact && (result.played.share_clear < 0.99 || result.played.deepest > 0.01)) {
    workspace.monitor().tell(
        NoticeKind::kWarning,
        fmt::format("playback enters a collider by up to {:.1f} mm; a wider [contact] margin helps",
                    1000 * result.played.deepest));
  }
  return result;
}

SkeletonResult measure_skeleton(const Workspace& workspace, const ModelData& data, const Model& model,
                                const Quality& quality) {
  const Takes& takes = workspace.motion().test;
  const Quality skinned = skinned_quality(workspace.body(), takes);
  SkeletonResult result{
      .skinned_error = skinned.relative_error,
      .looks = measure_looks(model, workspace.scene(), *workspace.cast(), workspace.body(), takes),
      .joints = data.skeleton.names.size(),
      .bones = data.skeleton.bones.names.size(),
      .bone_error = measure_bone_error(data, bone_skin_of(data, workspace.body()), takes)};
  if (!own_bones(workspace.body()).empty())
    result.own_bone_error = measure_bone_error(data, own_bone_skin(workspace.body()), takes);
  const std::vector<double> errors = errors_by_take(quality, takes), plain = errors_by_take(skinned, takes);
  for (size_t i = 0; i < takes.size(); ++i)
    result.clips.push_back({.name = takes[i].name, .relative_error = errors[i], .skinned_error = plain[i]});
  return result;
}

}  // namespace

Evaluation evaluate_stage(Workspace& workspace, const EvaluateOptions& options) {
  const Body& body = workspace.body();
  const Takes& takes = workspace.motion().test;
  const std::filesystem::path path = workspace.folder() / kExportedFile;
  const std::filesystem::path trained_path = workspace.folder() / kTrainedFile;
  const ModelData data = workspace.exported_model();
  const bool superseded = is_superseded(data, trained_path);
  // Some checks need the simulated vertices, which an export with an embedding no longer has.
  const bool needs_trained = body.embedding && options.endurance_frames > 0;
  if (superseded) {
    const std::string cause = "is older than trained.lsm; run `lissom export`";
    if (needs_trained) throw InputError(path, cause);
    workspace.monitor().tell(NoticeKind::kWarning, path.string() + " " + cause);
  }
  std::optional<ModelData> exact;
  if (needs_trained || (!superseded && std::filesystem::exists(trained_path))) {
    const ModelData trained = workspace.trained_model();
    exact = truncate_basis(trained, std::min(data.coefficients(), trained.coefficients()));
  }

  workspace.simulate({Purpose::kTest});
  Progress progress(workspace.monitor(), "evaluate");
  const Model model = read_model(path);
  const Quality quality = measure_quality(model, body, takes, Vertices::kVisible);
  const double twin = twin_error(body, takes, workspace.motion().twins, Vertices::kVisible);
  Evaluation result{
      .quality = quality,
      .twin_error = twin,
      .length_error = measure_length_error(model, body, takes),
      .verdict = judge(quality, twin),
      .held_out = workspace.motion().test_is_held_out,
      .object_height = body.rest.positions.row(1).maxCoeff() - body.rest.positions.row(1).minCoeff(),
      .object_size = body.size(),
      .vertices = data.vertices(),
      .simulated_vertices = body.vertex_count(),
      .latent = data.latent(),
      .basis = data.coefficients(),
      .model_bytes = std::filesystem::file_size(path),
      .times = time_frames(model)};
  if (body.rigging ? body.contact || !body.rigging->capsules.empty() : body.obstacles != nullptr)
    result.contact = measure_contact(workspace, model);
  if (body.rigging) {
    constexpr double kLong = 0.25;  // of the character's height
    const Outfit& outfit = workspace.cast()->outfit;
    result.skeleton = measure_skeleton(workspace, data, model, quality);
    result.verdict =
        judge(result.verdict, result.skeleton->looks,
              {.drapes = outfit.garment, .is_long = body.size() > kLong * outfit.driver.skeleton.height});
  }
  if (exact && exact->order == 1)
    result.runtime_disagreement = largest_step_disagreement(*exact, body, takes) / quality.motion_size;
  if (options.endurance_frames > 0) {
    result.endurance =
        measure_endurance(load_model(body.embedding && exact ? *exact : data, Precision::kHalf), body,
                          workspace.scene().simulation, takes, options.endurance_frames, workspace.monitor());
  }
  if (!superseded) result.training = read_training_result(workspace.folder() / kTrainingFile);
  if (result.training && result.training->node_disagreement > 0)
    result.runtime_disagreement = result.training->node_disagreement / quality.motion_size;
  result.draft = workspace.scene().train.draft || (result.training && result.training->draft);
  write_result(workspace.folder() / kReportFile, result);
  progress.finish();
  return result;
}

}  // namespace lissom
