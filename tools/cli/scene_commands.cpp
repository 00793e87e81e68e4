#include "datasets/examples.h"
#include "tools/cli/commands.h"
#include "tools/cli/preview.h"

namespace lissom {
namespace {

namespace fs = std::filesystem;

void add_preview(CLI::App& app, Invocation& invocation) {
  struct Arguments {
    SceneArguments scene;
    fs::path page;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* command =
      add_command(app, invocation, "preview", "Show the attachment and the settled pose, without training",
                  [&invocation, arguments] {
                    return preview_scene(arguments->scene.read(), arguments->page, invocation.monitor);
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
  for (const auto add : {add_init_command, add_preview, add_example}) add(app, invocation);
}

}  // namespace lissom
