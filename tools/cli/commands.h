#pragma once

#include <CLI/CLI.hpp>
#include "host/base/monitor.h"
#include "host/rig/character.h"
#include "host/scene/scene.h"
#include "tools/cli/console.h"
#include "training/device/accelerator.h"
#include "training/run/json.h"

namespace lissom {

/// What every command shares.
struct Invocation {
  Console console;
  Monitor monitor = console.monitor();
  std::shared_ptr<Ranks> ranks = std::make_shared<Ranks>();
  bool json = false;
  std::optional<int> threads;
  bool cancelled = false;
};

struct SceneArguments {
  std::string file;
  std::vector<std::string> overrides;
  MotionOptions reading;

  /// Motion flags, if there are any, take the place of the scene's keys.
  Scene read() const;
};

/// `run` returns what to print, or null.
CLI::App* add_command(CLI::App& app, Invocation& invocation, const char* name, const char* summary,
                      const std::function<Json()>& run);
/// The scene, --set and --threads.
void add_device_options(CLI::App* command, DeviceRequest& device);
void add_scene_options(CLI::App* command, Invocation& invocation, SceneArguments& scene);

void add_bake_commands(CLI::App& app, Invocation& invocation);    // bake, train, export, eval, live
void add_scene_commands(CLI::App& app, Invocation& invocation);   // init, preview, example
void add_farm_commands(CLI::App& app, Invocation& invocation);    // farm, farm-task
void add_convert_command(CLI::App& app, Invocation& invocation);  // motion
void add_simulate_command(CLI::App& app, Invocation& invocation);
void add_animate_command(CLI::App& app, Invocation& invocation);
void add_init_command(CLI::App& app, Invocation& invocation);
void add_inspect_command(CLI::App& app, Invocation& invocation);

/// Settles the body under gravity and writes a page that shows it; if `page` is empty, beside the scene.
Json preview_scene(Scene scene, std::filesystem::path page, const Monitor& monitor);

/// Its parts, joints and clips, and a VRM's spring chains and colliders. Throws InputError.
Json character_facts(const Character& character);

}  // namespace lissom
