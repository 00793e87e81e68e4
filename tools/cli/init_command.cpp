#include <fmt/format.h>

#include "datasets/character_scene.h"
#include "datasets/starter_scene.h"
#include "deploy/io/files.h"
#include "deploy/io/pose_file.h"
#include "host/base/progress.h"
#include "tools/cli/commands.h"

namespace lissom {
namespace {

struct InitArguments : CharacterRequest {
  std::filesystem::path scene = "scene.toml";
  bool force = false;
};

/// Relative to the scene, unless that is a long way round.
std::string path_from(const std::filesystem::path& scene, const std::filesystem::path& file) {
  const std::filesystem::path nearby = std::filesystem::proximate(
      std::filesystem::absolute(file).parent_path(), std::filesystem::absolute(scene).parent_path());
  const bool far =
      std::count(nearby.begin(), nearby.end(), "..") > 1 && std::distance(nearby.begin(), nearby.end()) > 2;
  return far ? std::filesystem::absolute(file) : (nearby / file.filename()).lexically_normal();
}

/// Empty for a file with no skin, or with a rig that cannot be used. Either is taken as one mesh.
std::optional<Character> skinned_character(const std::filesystem::path& file) {
  if (!is_scene_file(file)) return std::nullopt;
  try {
    Character character = make_character(read_rig_file(file));
    if (std::ranges::any_of(character.parts, &Part::skinned)) return character;
  } catch (const InputError&) {
    return std::nullopt;
  }
  return std::nullopt;
}

/// As a shell takes it.
std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '.' || c == '-';
  };
  if (!text.starts_with('-') && std::ranges::all_of(text, is_plain)) return text;
  std::string quoted = "'";
  for (const char c : text)
    quoted += c == '\'' ? "'\\''" : std::string(1, static_cast<uint8_t>(c) < 0x20 ? '?' : c);
  return quoted + "'";
}

Json offer_choices(const std::filesystem::path& file, const Character& character, const Monitor& monitor) {
  const PartChoices choices = part_choices(character);
  std::vector<std::string> flags;
  flags.reserve(choices.suggested_parts.size() + choices.suggested_bones.size());
  for (const std::string& part : choices.suggested_parts) flags.push_back("--part " + shell_word(part));
  for (const std::string& bone : choices.suggested_bones) flags.push_back("--bones " + shell_word(bone));
  monitor.note(
      file,
      {fmt::format(
          "it is a character, and no part is chosen, so the scene takes all of it as one mesh. "
          "Choose what swings with --part NAME or --bones JOINT{}{}",
          flags.empty() ? "; `lissom inspect` lists the joints" : ", such as: ", fmt::join(flags, ", "))});
  return {{"parts", choices.parts},
          {"materials", choices.materials},
          {"suggested_parts", choices.suggested_parts},
          {"suggested_bones", choices.suggested_bones}};
}

Json init_scene(const InitArguments& arguments, const Monitor& monitor) {
  if (!arguments.force && std::filesystem::exists(arguments.scene))
    throw InputError(arguments.scene, "already exists; name another with -o, or pass --force");
  const auto name_of = [&](const std::filesystem::path& file) { return path_from(arguments.scene, file); };
  Json result{{"scene", arguments.scene.string()}};
  bool worn = !arguments.parts.empty() || !arguments.bones.empty() || !arguments.wearer.empty();
  const std::optional<Character> character = worn ? std::nullopt : skinned_character(arguments.mesh);
  worn = worn || (character && !character->avatar.spring_chains.empty());
  if (!worn && !arguments.library.empty())
    throw CLI::ValidationError("--library", "needs --part, --bones or --on");
  if (!worn && !arguments.excluded.empty())
    throw CLI::ValidationError("--exclude", "needs --part or --bones");
  for (const std::filesystem::path& file : arguments.library) {
    if (!std::filesystem::exists(file)) throw InputError(file, "no such file");
  }
  if (character && !worn) result.update(offer_choices(arguments.mesh, *character, monitor));
  Progress progress(monitor, "guess");
  write_file(arguments.scene, worn ? character_scene(arguments, name_of, monitor)
                                   : starter_scene(read_mesh(arguments.mesh), name_of(arguments.mesh),
                                                   arguments.kind, monitor));
  progress.finish();
  try {
    result.update(preview_scene(read_scene(arguments.scene), {}, monitor));
  } catch (const InputError& error) {
    monitor.tell(NoticeKind::kWarning,
                 std::string("the scene is written, but needs an edit: ") + error.what());
  }
  return result;
}

}  // namespace

void add_init_command(CLI::App& app, Invocation& invocation) {
  const auto arguments = std::make_shared<InitArguments>();
  CLI::App* command = add_command(
      app, invocation, "init", "Write a scene for a mesh or a part of a character, and preview it",
      [&invocation, arguments] { return init_scene(*arguments, invocation.monitor); });
  command->add_option("mesh", arguments->mesh)->required();
  command->add_option("-o,--output", arguments->scene, "The scene to write; default: scene.toml");
  const auto choose_kind = [arguments](const std::string& name) {
    arguments->kind = static_cast<MeshKind>(std::ranges::find(kMeshKindNames, name) - kMeshKindNames.begin());
  };
  command->add_option_function<std::string>("--kind", choose_kind, "Default: from the mesh")
      ->check(CLI::IsMember(std::vector<std::string>(kMeshKindNames.begin(), kMeshKindNames.end())));
  CLI::Option* part =
      command->add_option("--part", arguments->parts, "A character's node, mesh or material; may repeat")
          ->allow_extra_args(false);
  CLI::Option* bones =
      command->add_option("--bones", arguments->bones, "What is skinned to this joint and below; may repeat")
          ->allow_extra_args(false);
  CLI::Option* excluded = command
                              ->add_option("--exclude", arguments->excluded,
                                           "A part or a joint to leave out of those; may repeat")
                              ->allow_extra_args(false);
  command->add_option("--on", arguments->wearer, "The character that wears the mesh")
      ->excludes(part, bones, excluded);
  command->add_option("--library", arguments->library, "A file of clips for the character; may repeat")
      ->allow_extra_args(false);
  command
      ->add_option("--character-scale", arguments->character_scale,
                   "Multiplies the unit that the character declares")
      ->check(CLI::Range(1e-6, 1e6));
  command->add_flag("--force", arguments->force, "Replace the scene if it exists");
}

}  // namespace lissom
