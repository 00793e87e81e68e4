#include <iostream>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "host/base/parallel.h"
#include "host/base/program_folder.h"
#include "host/base/progress.h"
#include "tools/cli/commands.h"
#include "tools/export/character_export.h"
#include "tools/onnx/onnx_export.h"
#include "tools/pages/pages.h"
#include "tools/process/process.h"
#include "training/bake/earlier_model.h"
#include "training/bake/scene_stamp.h"
#include "training/bake/stages.h"
#include "training/cluster/cores.h"
#include "training/plan/plan.h"

namespace lissom {
namespace {

constexpr const char* kWasmRuntime = "lissom.wasm";

struct BakeArguments {
  SceneArguments scene;
  WorkspaceOptions workspace;
  TrainOptions training;
  EvaluateOptions evaluation;
  double rank_timeout = 60;  // s
  bool onnx = false;
  bool draft = false;
};

/// In place of the model's file that a stage starts from.
constexpr const char* kTrains = nullptr;

void join_launched_ranks(Invocation& invocation, double timeout) {
  invocation.ranks = join_ranks({.timeout = timeout, .last_words = [](const std::string& cause) {
                                   std::cerr << "lissom: " + cause + "\n";
                                 }});
  const Ranks& ranks = *invocation.ranks;
  const int share = share_of_cores(own_cores(), ranks);
  if (ranks.count() > 1 && !invocation.threads) set_thread_count(std::min(thread_count(), share));
  if (!ranks.leads()) invocation.monitor = signal_monitor();  // rank 0 speaks for all
}

PageSubject page_subject(const Workspace& workspace) {
  return {.title = workspace.scene().file.string(),
          .body = workspace.body(),
          .step = workspace.scene().simulation.step,
          .scene = &workspace.scene(),
          .cast = workspace.cast()};
}

/// Nothing for a rigid driver.
Json write_characters(const Workspace& workspace) {
  if (workspace.cast() == nullptr) return Json::object();
  const WornPart part{
      .scene = workspace.scene(), .outfit = workspace.cast()->outfit, .body = workspace.body()};
  const ModelData model = workspace.exported_model();
  Json written;
  const auto write = [&](Deformer deformer, const std::string& key, const char* name, const char* avatar) {
    const std::filesystem::path glb = workspace.folder() / name, vrm = workspace.folder() / avatar;
    const CharacterGlb character = playable_character(part, model, deformer);
    const bool replaceable = !std::filesystem::exists(vrm) || is_copy_of(vrm, glb);
    character.write(glb);
    written[key + "character"] = glb.string();
    if (!part.outfit.vrm) return;
    if (!replaceable) {
      workspace.monitor().tell(NoticeKind::kWarning, vrm.string() + " is not from a bake, so it is kept; " +
                                                         name + " is the VRM, under another suffix");
      return;
    }
    character.write(vrm);
    written[key + "avatar"] = vrm.string();
  };
  write(Deformer::kMorphTargets, "", kMorphCharacter, kMorphAvatar);
  write(Deformer::kBones, "bone_", kBoneCharacter, kBoneAvatar);
  return written;
}

void write_onnx(const Workspace& workspace) {
  write_file(workspace.folder() / kOnnxFile, to_onnx(read_model_data(workspace.folder() / kExportedFile)));
}

Json write_live_page(const Workspace& workspace) {
  if (!std::filesystem::exists(beside_program(kWasmRuntime)))
    throw InputError(beside_program(kWasmRuntime), "no such file; scripts/build-wasm makes it");
  const std::filesystem::path page = workspace.folder() / kLivePage;
  write_file(page, live_page(page_subject(workspace), read_file(workspace.folder() / kExportedFile),
                             read_file(beside_program(kWasmRuntime))));
  return {{"page", page.string()}};
}

Json write_report_page(const Workspace& workspace, const Evaluation& evaluation) {
  Json report = as_json(evaluation);
  const std::filesystem::path page = workspace.folder() / kReportPage;
  Progress progress(workspace.monitor(), "report");
  write_file(page,
             playback_report_page(page_subject(workspace), read_model(workspace.folder() / kExportedFile),
                                  workspace.motion().test, evaluation.quality, report));
  progress.finish();
  if (evaluation.verdict.grade == Grade::kPoor)
    workspace.monitor().tell(NoticeKind::kWarning, evaluation.verdict.text() + " See " + page.string());
  return report;
}

void add_training_options(CLI::App* command, BakeArguments& arguments) {
  add_device_options(command, arguments.workspace.device);
  command->add_flag("--fresh", arguments.workspace.fresh,
                    "Train from the start, unless an earlier --fresh was interrupted");
  command->add_flag("--force", arguments.workspace.force,
                    "Replace a finished model with a draft, or with another scene's");
  command
      ->add_option("--checkpoint-seconds", arguments.training.checkpoint_seconds,
                   "Between checkpoints; default: 20")
      ->check(CLI::Range(0.0, 1e9));
  command
      ->add_option("--rank-timeout", arguments.rank_timeout,
                   "Seconds until a silent rank counts as dead; default: 60")
      ->check(CLI::Range(1.0, 1e9));
  const auto shorthand = [&](const std::string& key, const char* quote, const char* summary) {
    const auto set = [&arguments, key, quote](const std::string& value) {
      arguments.scene.overrides.push_back("train." + key + "=" + quote + value + quote);
    };
    return command->add_option_function<std::string>("--" + key, set, summary);
  };
  shorthand("recipe", "'", "The training recipe")->check(CLI::IsMember({"default", "paper"}));
  shorthand("seed", "", "The training seed")->check(CLI::NonNegativeNumber);
  shorthand("epochs", "", "The integrator's epochs; the paper has 10000")->check(CLI::PositiveNumber);
}

using StageCommand = Json (*)(Workspace&, const BakeArguments&);

CLI::App* add_stage(CLI::App& app, Invocation& invocation, const std::shared_ptr<BakeArguments>& arguments,
                    const char* name, const char* summary, const char* model, StageCommand run) {
  CLI::App* command = add_command(app, invocation, name, summary, [&invocation, arguments, model, run] {
    WorkspaceOptions options = arguments->workspace;
    if (model == kTrains) {
      join_launched_ranks(invocation, arguments->rank_timeout);
    } else {
      options.device.kind = DeviceKind::kCpu;
    }

    options.ranks = invocation.ranks;
    options.monitor = invocation.monitor;
    Scene scene = arguments->scene.read();
    scene.train.draft = arguments->draft;
    if (model != kTrains && std::filesystem::exists(options.folder / model))
      adopt_step(read_model_data(options.folder / model), scene);
    if (scene.character) {
      if (arguments->onnx) scene.fail("character", "--onnx does not cover a part of a character");
      for (const char* file : {kMorphCharacter, kBoneCharacter})
        refuse_to_replace_input(options.folder / file);
    }
    Workspace workspace(std::move(scene), options);
    if (model == kTrains)
      workspace.monitor().tell(NoticeKind::kStatus, "plan: " + plan_summary(workspace.plan()));
    catch_stop_signals();
    return run(workspace, *arguments);
  });
  add_scene_options(command, invocation, arguments->scene);
  command->add_option("-o,--output", arguments->workspace.folder, "The folder that the stages share")
      ->required();
  command->add_option("--cache", arguments->workspace.cache,
                      "Where simulated takes are kept; default: takes in that folder");
  if (model == kTrains) add_training_options(command, *arguments);
  return command;
}

Json run_bake(Workspace& workspace, const BakeArguments& arguments) {
  const std::optional<Evaluation> evaluation = bake(workspace, arguments.training, arguments.evaluation);
  if (!evaluation) return {};
  if (arguments.onnx) write_onnx(workspace);
  write_characters(workspace);
  if (std::filesystem::exists(beside_program(kWasmRuntime))) write_live_page(workspace);
  return write_report_page(workspace, *evaluation);
}

Json run_train(Workspace& workspace, const BakeArguments& arguments) {
  const std::optional<TrainingResult> result = train_stage(workspace, arguments.training);
  return result ? as_json(*result) : Json();
}

Json run_export(Workspace& workspace, const BakeArguments& arguments) {
  Json result = as_json(export_stage(workspace));
  if (arguments.onnx) write_onnx(workspace);
  result.update(write_characters(workspace));
  return result;
}

Json run_eval(Workspace& workspace, const BakeArguments& arguments) {
  return write_report_page(workspace, evaluate_stage(workspace, arguments.evaluation));
}

Json run_live(Workspace& workspace, const BakeArguments&) {
  workspace.exported_model();  // must be this scene's
  return write_live_page(workspace);
}

}  // namespace

void add_bake_commands(CLI::App& app, Invocation& invocation) {
  const auto arguments = std::make_shared<BakeArguments>();
  const auto add = [&](auto... description) { return add_stage(app, invocation, arguments, description...); };
  CLI::App* whole = add("bake", "Simulate, train, export and evaluate", kTrains, run_bake);
  CLI::App* train = add("train", "Simulate, then train trained.lsm", kTrains, run_train);
  CLI::App* shrink = add("export", "Shrink trained.lsm into model.lsm, and write a character's GLBs",
                         kTrainedFile, run_export);
  CLI::App* eval = add("eval", "Measure model.lsm on the test motion", kExportedFile, run_eval);
  add("live", "Write live.html, where you drag the model about", kExportedFile, run_live);
  for (CLI::App* command : {whole, train}) {
    command->add_flag("--draft", arguments->draft,
                      "A rough model, quickly; a node model learns from the potential alone");
  }
  for (CLI::App* command : {whole, shrink})
    command->add_flag("--onnx", arguments->onnx, "Also write model.onnx");
  for (CLI::App* command : {whole, eval}) {
    command
        ->add_option("--endurance", arguments->evaluation.endurance_frames,
                     "Also play this many frames, then come to rest")
        ->check(CLI::Range(0, 100'000'000));
  }
}

}  // namespace lissom
