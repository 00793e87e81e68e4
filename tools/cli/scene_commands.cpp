#include <numbers>

#include "datasets/examples.h"
#include "datasets/starter_scene.h"
#include "deploy/io/input_error.h"
#include "host/base/progress.h"
#include "host/body/plausibility.h"
#include "host/prepare/make_body.h"
#include "host/sim/simulator.h"
#include "tools/cli/commands.h"
#include "tools/pages/pages.h"

namespace lissom {
namespace {

namespace fs = std::filesystem;

fs::path page_beside(fs::path scene) { return scene.replace_extension(".preview.html"); }

/// Settles the body under gravity and writes a page that shows it.
Json preview_scene(Scene scene, const fs::path& page, const Monitor& monitor) {
  const AtomicFile writable(page);
  const Body body = prepare_body(scene, monitor);
  Progress progress(monitor, "settle");
  Simulator simulator(body, scene.simulation, monitor);
  std::vector<std::string> warnings;
  try {
    simulator.settle({});
  } catch (const ConvergenceError&) {
    warnings.emplace_back("the material collapses, and never comes to rest; stiffen it or attach more of it");
  }
  progress.finish();
  const Points& settled = simulator.positions();
  std::ranges::copy(plausibility_warnings(body, settled), std::back_inserter(warnings));
  for (const std::string& warning : warnings) monitor.tell(NoticeKind::kWarning, warning);
  Json facts{{"preview", page.string()},
             {"kind", kMeshKindNames[static_cast<int>(body.kind)]},
             {"vertices", body.visible().vertex_count()},
             {"simulated_vertices", body.vertex_count()},
             {"attached_vertices", std::ranges::count(body.attached, true)},
             {"object_size_m", body.size()},
             {"mass_kg", body.masses.sum()},
             {"young_pa", body.material.young},
             {"sag_m", (settled - body.rest.positions).colwise().norm().maxCoeff()},
             {"warnings", warnings}};
  if (body.vibration) {
    facts["slowest_mode_hz"] = body.vibration->frequency / (2 * std::numbers::pi);
    facts["step_s"] = scene.simulation.step;
  }
  if (body.kind == MeshKind::kShell) facts["thickness_m"] = body.material.thickness.value_or(0);
  write_file(page, preview_page({.title = scene.file.string(), .body = body, .step = scene.simulation.step},
                                settled, facts));
  return facts;
}

struct InitArguments {
  fs::path mesh;
  fs::path scene = "scene.toml";
  std::optional<MeshKind> kind;
  bool force = false;
};

Json init_scene(const InitArguments& arguments, const Monitor& monitor) {
  if (!arguments.force && fs::exists(arguments.scene))
    throw InputError(arguments.scene, "already exists; name another with -o, or pass --force");
  const fs::path nearby =
      fs::proximate(fs::absolute(arguments.mesh).parent_path(), fs::absolute(arguments.scene).parent_path());
  const bool far =
      std::count(nearby.begin(), nearby.end(), "..") > 1 && std::distance(nearby.begin(), nearby.end()) > 2;
  const fs::path name =
      far ? fs::absolute(arguments.mesh) : (nearby / arguments.mesh.filename()).lexically_normal();
  Progress progress(monitor, "guess");
  write_file(arguments.scene, starter_scene(read_mesh(arguments.mesh), name.string(), arguments.kind));
  progress.finish();
  Json result{{"scene", arguments.scene.string()}};
  try {
    result.update(preview_scene(read_scene(arguments.scene), page_beside(arguments.scene), monitor));
  } catch (const InputError& error) {
    monitor.tell(NoticeKind::kWarning,
                 std::string("the scene is written, but needs an edit: ") + error.what());
  }
  return result;
}

void add_init(CLI::App& app, Invocation& invocation) {
  const auto arguments = std::make_shared<InitArguments>();
  CLI::App* command =
      add_command(app, invocation, "init", "Write a scene for a mesh, and preview it",
                  [&invocation, arguments] { return init_scene(*arguments, invocation.monitor); });
  command->add_option("mesh", arguments->mesh)->required();
  command->add_option("-o,--output", arguments->scene, "The scene to write; default: scene.toml");
  const auto choose_kind = [arguments](const std::string& name) {
    arguments->kind = static_cast<MeshKind>(std::ranges::find(kMeshKindNames, name) - kMeshKindNames.begin());
  };
  command->add_option_function<std::string>("--kind", choose_kind, "Default: from the mesh")
      ->check(CLI::IsMember(std::vector<std::string>(kMeshKindNames.begin(), kMeshKindNames.end())));
  command->add_flag("--force", arguments->force, "Replace the scene if it exists");
}

void add_preview(CLI::App& app, Invocation& invocation) {
  struct Arguments {
    SceneArguments scene;
    fs::path page;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* command = add_command(
      app, invocation, "preview", "Show the attachment and the settled pose, without training",
      [&invocation, arguments] {
        return preview_scene(arguments->scene.read(),
                             arguments->page.empty() ? page_beside(arguments->scene.file) : arguments->page,
                             invocation.monitor);
      });
  add_scene_options(command, invocation, arguments->scene);
  command->add_option("-o,--output", arguments->page, "The page to write; default: beside the scene");
}

void add_example(CLI::App& app, Invocation& invocation) {
  struct Arguments {
    std::string name;
    fs::path folder;
    fs::path mesh;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* command =
      add_command(app, invocation, "example", "Write an example scene with its mesh and motion", [arguments] {
        if ((arguments->name == "armadillo") == arguments->mesh.empty())
          throw CLI::ValidationError("--mesh", "the armadillo needs it, and no other example takes it");
        return Json{{"scene", write_example(arguments->name, arguments->folder, arguments->mesh).string()}};
      });
  command->add_option("name", arguments->name)->required()->check(CLI::IsMember(example_names()));
  command->add_option("-o,--output", arguments->folder, "The folder to write")->required();
  command->add_option("--mesh", arguments->mesh, "Your tetrahedral copy of the Stanford armadillo");
}

}  // namespace

void add_scene_commands(CLI::App& app, Invocation& invocation) {
  for (const auto add : {add_init, add_preview, add_example}) add(app, invocation);
}

}  // namespace lissom
