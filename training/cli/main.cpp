#include <nlohmann/json.hpp>

#include "datasets/examples.h"
#include "deploy/tools/command_line.h"
#include "training/cli/file_commands.h"
#include "training/cli/report_page.h"
#include "training/train/trainer.h"

namespace lissom {
namespace {

struct Arguments {
  PipelineOptions pipeline;
  std::string file;
  std::string output;
  std::string example;
  bool json = false;
};

CLI::App* add_command(CLI::App& app, Arguments& arguments, const char* name, const char* summary,
                      const std::function<Json()>& run) {
  CLI::App* command = app.add_subcommand(name, summary);
  command->add_flag("--json", arguments.json, "Print the result as JSON");
  return command->callback([&arguments, run] {
    const Json result = run();
    std::cout << (arguments.json ? result.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"
                                 : report_text(result));
  });
}

void add_scene_options(CLI::App* command, PipelineOptions& options) {
  command->add_option("scene", options.scene, "A scene file")->required();
  command
      ->add_option_function<std::vector<std::string>>(
          "--set",
          [&](const auto& lines) {
            options.overrides.insert(options.overrides.end(), lines.begin(), lines.end());
          },
          "Override a scene key, as in train.seed=3")
      ->allow_extra_args(false);
  command->add_option_function<int>("--threads", set_thread_count, "Default: every core")
      ->check(CLI::Range(1, 1024));
}

CLI::App* add_stage(CLI::App& app, Arguments& arguments, const char* name, const char* summary,
                    Json (Pipeline::*stage)()) {
  PipelineOptions& options = arguments.pipeline;
  CLI::App* command =
      add_command(app, arguments, name, summary, [&options, stage] { return (Pipeline(options).*stage)(); });
  add_scene_options(command, options);
  command->add_option("-o,--output", options.folder, "The folder that the stages share")->required();
  command->add_option("--cache", options.cache,
                      "Where simulated takes are kept; default: takes in that folder");
  return command;
}

void add_training_options(CLI::App* command, PipelineOptions& options) {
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
  shorthand("recipe", "'", "The training recipe")->check(CLI::IsMember({"default", "paper"}));
  shorthand("seed", "", "The training seed")->check(CLI::NonNegativeNumber);
  shorthand("epochs", "", "The integrator's epochs; the paper has 10000")->check(CLI::PositiveNumber);
}

void describe(CLI::App& app, Arguments& arguments) {
  app.description("Bakes a mesh, a material and an attachment into a model that plays secondary motion.");
  app.require_subcommand(1);
  PipelineOptions& options = arguments.pipeline;
  CLI::App* bake = add_stage(app, arguments, "bake", "Simulate, train, export and evaluate", &Pipeline::bake);
  CLI::App* train = add_stage(app, arguments, "train", "Simulate, then train trained.lsm", &Pipeline::train);
  CLI::App* shrink =
      add_stage(app, arguments, "export", "Shrink trained.lsm into model.lsm", &Pipeline::export_model);
  CLI::App* eval =
      add_stage(app, arguments, "eval", "Measure model.lsm on the test motion", &Pipeline::evaluate);
  for (CLI::App* command : {bake, train}) add_training_options(command, options);
  for (CLI::App* command : {bake, shrink}) command->add_flag("--onnx", options.onnx, "Also write model.onnx");
  for (CLI::App* command : {shrink, eval})
    command->preparse_callback([&](size_t) { options.device = "cpu"; });
  for (CLI::App* command : {bake, eval}) {
    command
        ->add_option("--endurance", options.endurance_frames, "Also play this many frames, then come to rest")
        ->check(CLI::Range(0, 100'000'000));
  }

  CLI::App* simulate = add_command(app, arguments, "simulate", "Run the full-space simulator alone", [&] {
    return simulate_file(read_scene(options.scene, options.overrides), arguments.file, arguments.output);
  });
  add_scene_options(simulate, options);
  simulate->add_option("--motion", arguments.file, "The driver's poses, as CSV")->required();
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
  return lissom::run_command_line("lissom", argc, argv,
                                  [&](CLI::App& app) { lissom::describe(app, arguments); });
}
