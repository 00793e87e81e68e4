#include <omp.h>

#include <thread>

#include "datasets/examples.h"
#include "deploy/tools/command_line.h"
#include "deploy/tools/motion_flags.h"
#include "host/interrupt.h"
#include "training/cli/asset_commands.h"
#include "training/cli/file_commands.h"
#include "training/cli/report_page.h"
#include "training/farm/farm.h"
#include "training/train/trainer.h"

namespace lissom {
namespace {

struct Arguments {
  PipelineOptions pipeline;
  std::string file;
  std::string output;
  std::string example;
  std::string model;
  MotionOptions reading;
  ControlRequest controls;
  std::optional<MeshKind> kind;
  double rate = 30;  // Hz
  std::shared_ptr<Ranks> ranks = std::make_shared<Ranks>();
  double rank_timeout = 60;  // s
  std::optional<int> threads;
  std::optional<int> jobs_at_once;
  size_t task = 0;
  bool slurm = false;
  bool status = false;
  bool force = false;
  bool json = false;

  /// Motion flags, if there are any, take the place of the scene's keys.
  Scene scene() const {
    Scene loaded = read_scene(pipeline.scene, pipeline.overrides);
    if (reading != MotionOptions{}) loaded.motion.reading = reading;
    return loaded;
  }
  std::filesystem::path output_or(const std::filesystem::path& usual) const {
    return output.empty() ? usual : std::filesystem::path(output);
  }
};

CLI::App* add_command(CLI::App& app, Arguments& arguments, const char* name, const char* summary,
                      const std::function<Json()>& run) {
  CLI::App* command = app.add_subcommand(name, summary);
  command->add_flag("--json", arguments.json, "Print the result as JSON");
  return command->callback([&arguments, run] {
    const Json result = run();
    if (!result.is_null()) std::cout << (arguments.json ? json_text(result) : report_text(result));
  });
}

void add_scene_options(CLI::App* command, Arguments& arguments) {
  PipelineOptions& options = arguments.pipeline;
  command->add_option("scene", options.scene, "A scene file")->required();
  command
      ->add_option_function<std::vector<std::string>>(
          "--set",
          [&](const auto& lines) {
            options.overrides.insert(options.overrides.end(), lines.begin(), lines.end());
          },
          "Override a scene key, as in train.seed=3")
      ->allow_extra_args(false);
  command
      ->add_option_function<int>(
          "--threads", [&](int count) { set_thread_count(arguments.threads.emplace(count)); },
          "Default: every core")
      ->check(CLI::Range(1, 1024));
}

void join_launched_ranks(Arguments& arguments) {
  arguments.pipeline.ranks = arguments.ranks = join_ranks(arguments.rank_timeout);
  const Ranks& ranks = *arguments.ranks;
  const int cores = omp_get_num_procs();
  const bool unbound = cores == static_cast<int>(std::thread::hardware_concurrency());
  if (ranks.local_count() > 1 && unbound && !arguments.threads)
    set_thread_count(std::max(1, cores / ranks.local_count()));
  // Rank 0 speaks for all. Errors go through std::cerr, which keeps the real stream.
  if (std::FILE* nowhere = ranks.leads() ? nullptr : std::fopen("/dev/null", "w")) stderr = nowhere;
}

CLI::App* add_stage(CLI::App& app, Arguments& arguments, const char* name, const char* summary,
                    Json (Pipeline::*stage)()) {
  PipelineOptions& options = arguments.pipeline;
  CLI::App* command = add_command(app, arguments, name, summary, [&arguments, stage] {
    if (stage == &Pipeline::bake || stage == &Pipeline::train) join_launched_ranks(arguments);
    return (Pipeline(arguments.pipeline).*stage)();
  });
  add_scene_options(command, arguments);
  command->add_option("-o,--output", options.folder, "The folder that the stages share")->required();
  command->add_option("--cache", options.cache,
                      "Where simulated takes are kept; default: takes in that folder");
  return command;
}

void add_training_options(CLI::App* command, Arguments& arguments) {
  PipelineOptions& options = arguments.pipeline;
  const auto shorthand = [&](const std::string& key, const char* quote, const char* summary) {
    const auto set = [&options, key, quote](const std::string& value) {
      options.overrides.push_back("train." + key + "=" + quote + value + quote);
    };
    return command->add_option_function<std::string>("--" + key, set, summary);
  };
  const auto check_device = [](const std::string& text) {
    const bool numbered = text.starts_with("cuda:") && text.size() > 5 && text.size() < 9 &&
                          text.find_first_not_of("0123456789", 5) == std::string::npos;
    return std::string(numbered || text == "auto" || text == "cpu" || text == "cuda"
                           ? ""
                           : "must be auto, cpu, cuda or cuda:N");
  };
  command->add_option("--device", options.device, "Train on auto (the default), cpu, cuda or cuda:N")
      ->check(check_device);
  command->add_flag("--cuda-graph", options.cuda_graph,
                    "On a GPU, replay each step's loss and gradient as a CUDA graph");
  command->add_flag("--fresh", options.fresh, "Train from the start, whatever the folder holds");
  command->add_option("--checkpoint-seconds", options.checkpoint_seconds, "Between checkpoints; default: 20")
      ->check(CLI::Range(0.0, 1e9));
  command
      ->add_option("--rank-timeout", arguments.rank_timeout,
                   "Seconds until a silent rank counts as dead; default: 60")
      ->check(CLI::Range(1.0, 1e9));
  shorthand("recipe", "'", "The training recipe")->check(CLI::IsMember({"default", "paper"}));
  shorthand("seed", "", "The training seed")->check(CLI::NonNegativeNumber);
  shorthand("epochs", "", "The integrator's epochs; the paper has 10000")->check(CLI::PositiveNumber);
}

void add_motion_options(CLI::App* command, Arguments& arguments, const char* name) {
  command->add_option(name, arguments.file, "The driver's poses, as CSV, TUM, BVH or glTF")->required();
  add_motion_flags(*command, arguments.reading);
}

void add_asset_commands(CLI::App& app, Arguments& arguments) {
  CLI::App* init = add_command(app, arguments, "init", "Write a scene for a mesh, and preview it", [&] {
    return init_scene(arguments.file, arguments.output_or("scene.toml"), arguments.kind, arguments.force);
  });
  init->add_option("mesh", arguments.file)->required();
  init->add_option("-o,--output", arguments.output, "The scene to write; default: scene.toml");
  init->add_option_function<std::string>(
          "--kind",
          [&](const std::string& name) {
            arguments.kind =
                static_cast<MeshKind>(std::ranges::find(kMeshKindNames, name) - kMeshKindNames.begin());
          },
          "Default: from the mesh")
      ->check(CLI::IsMember(std::vector<std::string>(kMeshKindNames.begin(), kMeshKindNames.end())));
  init->add_flag("--force", arguments.force, "Replace the scene if it exists");

  CLI::App* preview = add_command(
      app, arguments, "preview", "Show the attachment and the settled pose, without training", [&] {
        const Scene scene = arguments.scene();
        return preview_scene(
            scene, arguments.output_or(std::filesystem::path(scene.file).replace_extension(".preview.html")));
      });
  add_scene_options(preview, arguments);
  preview->add_option("-o,--output", arguments.output, "The page to write; default: beside the scene");

  CLI::App* animate =
      add_command(app, arguments, "animate", "Write a rollout as an animated GLB or an OBJ sequence", [&] {
        const Scene scene = arguments.scene();
        return animate_scene(scene, arguments.model, load_take(scene, arguments.file, arguments.controls),
                             arguments.output);
      });
  add_scene_options(animate, arguments);
  add_motion_options(animate, arguments, "--motion");
  add_control_flags(*animate, arguments.controls);
  animate->add_option("--model", arguments.model, "The model to play; default: the simulator");
  animate->add_option("-o,--output", arguments.output, "NAME.glb, or NAME.obj for NAME_0000.obj onwards")
      ->required();

  CLI::App* motion = add_command(app, arguments, "motion", "Convert a motion file to CSV", [&] {
    return convert_motion(arguments.file, arguments.reading, 1 / arguments.rate, arguments.output);
  });
  add_motion_options(motion, arguments, "file");
  motion->add_option("--rate", arguments.rate, "Rows per second; default: 30")
      ->check(CLI::Range(1.0, 10'000.0));
  motion->add_option("-o,--output", arguments.output, "The CSV to write")->required();
}

void add_stages(CLI::App& app, Arguments& arguments) {
  PipelineOptions& options = arguments.pipeline;
  CLI::App* bake = add_stage(app, arguments, "bake", "Simulate, train, export and evaluate", &Pipeline::bake);
  CLI::App* train = add_stage(app, arguments, "train", "Simulate, then train trained.lsm", &Pipeline::train);
  CLI::App* shrink =
      add_stage(app, arguments, "export", "Shrink trained.lsm into model.lsm", &Pipeline::export_model);
  CLI::App* eval =
      add_stage(app, arguments, "eval", "Measure model.lsm on the test motion", &Pipeline::evaluate);
  CLI::App* live =
      add_stage(app, arguments, "live", "Write live.html, where you drag the model about", &Pipeline::live);
  for (CLI::App* command : {bake, train}) add_training_options(command, arguments);
  for (CLI::App* command : {bake, shrink}) command->add_flag("--onnx", options.onnx, "Also write model.onnx");
  for (CLI::App* command : {shrink, eval, live})
    command->preparse_callback([&](size_t) { options.device = "cpu"; });
  for (CLI::App* command : {bake, eval}) {
    command
        ->add_option("--endurance", options.endurance_frames, "Also play this many frames, then come to rest")
        ->check(CLI::Range(0, 100'000'000));
  }
}

Json run_farm(const Arguments& arguments) {
  const FarmPlan plan = read_manifest(
      arguments.file, arguments.output_or(std::filesystem::path(arguments.file).replace_extension(".farm")));
  if (arguments.slurm)
    return {{"slurm_job", submit_farm(plan, arguments.jobs_at_once)},
            {"jobs", plan.jobs.size()},
            {"folder", plan.folder.string()}};
  const Json status =
      arguments.status ? farm_status(plan) : run_farm_here(plan, arguments.jobs_at_once, arguments.threads);
  std::cout << (arguments.json ? json_text(status) : summary_table(status)) << std::flush;
  const auto failed = std::count_if(status["jobs"].begin(), status["jobs"].end(),
                                    [](const Json& job) { return job["state"] == "failed"; });
  if (failed > 0 && !arguments.status)
    throw std::runtime_error(std::to_string(failed) + " jobs failed; each has its log.txt under " +
                             plan.folder.string());
  return {};
}

void add_farm_commands(CLI::App& app, Arguments& arguments) {
  CLI::App* farm = add_command(app, arguments, "farm", "Bake many scenes and sweeps, here or through Slurm",
                               [&] { return run_farm(arguments); });
  farm->add_option("manifest", arguments.file)->required();
  farm->add_option("-o,--output", arguments.output,
                   "The farm's folder; default: NAME.farm beside the manifest");
  farm->add_option("--jobs", arguments.jobs_at_once, "How many run at once; default: one per GPU or core")
      ->check(CLI::Range(1, 10'000));
  CLI::Option* slurm = farm->add_flag("--slurm", arguments.slurm, "Submit a job array and return");
  farm->add_option("--threads", arguments.threads, "For each job; default: the cores, shared out")
      ->check(CLI::Range(1, 1024))
      ->excludes(slurm);
  farm->add_flag("--status", arguments.status, "Only show how the jobs stand")->excludes(slurm);

  CLI::App* task = add_command(app, arguments, "farm-task", "", [&] {
                     return run_farm_task(arguments.file, arguments.task);
                   })->group("");
  task->add_option("plan", arguments.file)->required();
  task->add_option("index", arguments.task)->required();
}

void describe(CLI::App& app, Arguments& arguments) {
  app.description("Bakes a mesh, a material and an attachment into a model that plays secondary motion.");
  app.require_subcommand(1);
  add_stages(app, arguments);
  add_asset_commands(app, arguments);
  add_farm_commands(app, arguments);

  CLI::App* simulate = add_command(app, arguments, "simulate", "Run the full-space simulator alone", [&] {
    return simulate_file(arguments.scene(), arguments.file, arguments.output, arguments.controls);
  });
  add_scene_options(simulate, arguments);
  add_motion_options(simulate, arguments, "--motion");
  add_control_flags(*simulate, arguments.controls);
  simulate->add_option("-o,--output", arguments.output, "The trajectory to write, as .npy")->required();

  add_command(app, arguments, "inspect", "Show what a mesh, motion or model file holds",
              [&] { return inspect_file(arguments.file); })
      ->add_option("file", arguments.file)
      ->required();

  CLI::App* example =
      add_command(app, arguments, "example", "Write an example scene with its mesh and motion", [&] {
        if ((arguments.example == "armadillo") == arguments.file.empty()) {
          throw CLI::ValidationError("--mesh", "the armadillo needs it, and no other example takes it");
        }
        return Json{{"scene", write_example(arguments.example, arguments.output, arguments.file).string()}};
      });
  example->add_option("name", arguments.example)->required()->check(CLI::IsMember(example_names()));
  example->add_option("-o,--output", arguments.output, "The folder to write")->required();
  example->add_option("--mesh", arguments.file, "Your tetrahedral copy of the Stanford armadillo");
}

}  // namespace
}  // namespace lissom

int main(int argc, char** argv) {
  lissom::Arguments arguments;
  int code = lissom::run_command_line("lissom", argc, argv,
                                      [&](CLI::App& app) { lissom::describe(app, arguments); });
  if (code != 0 && lissom::stop_signal() != 0) code = 128 + lissom::stop_signal();
  std::cout.flush();
  arguments.ranks->leave(code);
  return code;
}
