#include <csignal>

#include "deploy/tools/command_line.h"
#include "tools/cli/commands.h"
#include "tools/process/process.h"
#include "training/cluster/cores.h"

int main(int argc, char** argv) {
  using namespace lissom;
  undo_default_binding();
  Invocation invocation;
  int code = run_command_line("lissom", argc, argv, [&](CLI::App& app) {
    app.description("Bakes a mesh, a material and an attachment into a model that plays secondary motion.");
    app.require_subcommand(1);
    for (const auto add : {add_bake_commands, add_scene_commands, add_simulate_command, add_animate_command,
                           add_convert_command, add_farm_commands, add_inspect_command})
      add(app, invocation);
  });
  if (invocation.cancelled) code = 128 + SIGTERM;  // the signal may have reached another rank only
  if (code != 0 && stop_signal() != 0) code = 128 + stop_signal();
  std::cout.flush();
  invocation.ranks->leave(code);
  return code;
}
