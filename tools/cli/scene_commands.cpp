#include <cstdlib>

#include "datasets/examples.h"
#include "deploy/io/files.h"
#include "tools/cli/commands.h"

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

struct ExampleArguments {
  std::string name;
  fs::path folder;
  fs::path mesh;
  bool force = false;
};

/// Each file's name and contents. A character's scene is guessed from its file, so they are made on disk.
std::map<fs::path, std::string> example_files(const ExampleArguments& arguments) {
  std::string pattern = fs::temp_directory_path() / "lissom-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw InputError(pattern, "cannot be made");
  const auto remove = [](const std::string* folder) {
    std::error_code ignored;
    fs::remove_all(*folder, ignored);
  };
  const std::unique_ptr<const std::string, decltype(remove)> folder(&pattern);
  write_example(arguments.name, *folder, arguments.mesh);
  std::map<fs::path, std::string> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(*folder))
    files[entry.path().filename()] = read_file(entry.path());
  return files;
}

Json run_example(const ExampleArguments& arguments) {
  if ((arguments.name == "armadillo") == arguments.mesh.empty())
    throw CLI::ValidationError("--mesh", "the armadillo needs it, and no other example takes it");
  std::map<fs::path, std::string> wanted;
  for (auto& [name, contents] : example_files(arguments)) {
    const fs::path path = arguments.folder / name;
    if (arguments.force || !fs::exists(path)) {
      refuse_to_replace_input(path);
      wanted[path] = std::move(contents);
    } else if (read_file(path) != contents) {
      throw InputError(
          path,
          "is not the example's own, and would be replaced; choose another folder with -o, or pass --force");
    }
  }
  for (const auto& [path, contents] : wanted) write_file(path, contents);
  return {{"scene", (arguments.folder / "scene.toml").string()}};
}

void add_example(CLI::App& app, Invocation& invocation) {
  const auto arguments = std::make_shared<ExampleArguments>();
  CLI::App* command =
      add_command(app, invocation, "example", "Write an example scene with its mesh and motion",
                  [arguments] { return run_example(*arguments); });
  command->add_option("name", arguments->name)->required()->check(CLI::IsMember(example_names()));
  command->add_option("-o,--output", arguments->folder, "The folder to write")->required();
  command->add_option("--mesh", arguments->mesh, "Your tetrahedral copy of the Stanford armadillo");
  command->add_flag("--force", arguments->force, "Replace files that differ from the example's");
}

}  // namespace

void add_scene_commands(CLI::App& app, Invocation& invocation) {
  for (const auto add : {add_init_command, add_preview, add_example}) add(app, invocation);
}

}  // namespace lissom
