#include "tools/cli/commands.h"

#include <csignal>
#include <iostream>

#include "deploy/io/files.h"
#include "host/base/parallel.h"
#include "tools/cli/console.h"
#include "tools/process/process.h"

namespace lissom {

Scene SceneArguments::read() const {
  Scene scene = read_scene(file, overrides);
  if (reading != MotionOptions{}) scene.motion.reading = reading;
  for (const std::filesystem::path& named : files_of(scene))
    add_input(named);  // though this command may not read it
  return scene;
}

CLI::App* add_command(CLI::App& app, Invocation& invocation, const char* name, const char* summary,
                      const std::function<Json()>& run) {
  CLI::App* command = app.add_subcommand(name, summary);
  command->add_flag("--json", invocation.json, "Print the result as JSON");
  command->add_flag_callback(
      "--json-progress", [&invocation] { invocation.monitor = json_monitor(); },
      "Write progress and notices as lines of JSON");
  return command->callback([&invocation, run] {
    try {
      const Json result = run();
      if (!result.is_null()) std::cout << (invocation.json ? json_text(result) : result_text(result));
    } catch (const Cancelled&) {
      invocation.cancelled = true;
      throw std::runtime_error(std::string("stopped by ") + (stop_signal() == SIGINT ? "SIGINT" : "SIGTERM") +
                               "; run the same command again to resume");
    }
  });
}

void add_device_options(CLI::App* command, DeviceRequest& device) {
  const auto choose = [&device](const std::string& text) {
    const std::optional<DeviceRequest> chosen = parse_device(text);
    if (!chosen) throw CLI::ValidationError("--device", "must be auto, cpu, cuda or cuda:N, or auto:N");
    device.kind = chosen->kind;
    device.gpu = chosen->gpu;
  };
  command->add_option_function<std::string>(
      "--device", choose, "Train on auto (the default), cpu or cuda; auto:N and cuda:N name a GPU");
  command->add_flag("--cuda-graph,!--no-cuda-graph", device.capture_graphs,
                    "On a GPU, replay each step as CUDA graphs; default: on");
}

void add_scene_options(CLI::App* command, Invocation& invocation, SceneArguments& scene) {
  command->add_option("scene", scene.file, "A scene file")->required();
  const auto set = [&scene](const std::vector<std::string>& lines) {
    scene.overrides.insert(scene.overrides.end(), lines.begin(), lines.end());
  };
  command
      ->add_option_function<std::vector<std::string>>("--set", set,
                                                      "Override a scene key, as in train.seed=3")
      ->allow_extra_args(false);
  const auto use_threads = [&invocation](int count) { set_thread_count(invocation.threads.emplace(count)); };
  command->add_option_function<int>("--threads", use_threads, "Default: every core")
      ->check(CLI::Range(1, 1024));
}

}  // namespace lissom
