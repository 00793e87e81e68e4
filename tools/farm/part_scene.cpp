#include "tools/farm/farm.h"

#include <fmt/format.h>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "host/base/file_lock.h"
#include "tools/process/process.h"

namespace lissom {
namespace {

/// Where a scene is kept as `init` wrote it.
std::filesystem::path guess_of(std::filesystem::path scene) { return scene.replace_extension(".guess.toml"); }

/// Of those that farms wrote in the folder, the last that was changed.
std::optional<std::filesystem::path> latest_scene(const std::filesystem::path& folder) {
  std::vector<std::filesystem::directory_entry> scenes;
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    if (name.find_first_not_of("0123456789abcdef") == 8 && name.substr(8) == ".toml") scenes.push_back(entry);
  }
  if (scenes.empty()) return std::nullopt;
  return std::ranges::max(scenes, {}, [](const auto& scene) { return scene.last_write_time(); }).path();
}

bool same_contents(const std::filesystem::path& a, const std::filesystem::path& b) {
  return std::filesystem::exists(b) && read_file(a) == read_file(b);
}

}  // namespace

int write_part_scene(const FarmJob& job, const std::filesystem::path& log, const Monitor& monitor) {
  if (job.init.empty()) return 0;
  const std::filesystem::path scene = job.scene, guess = guess_of(scene);
  const FileLock lock(scene.parent_path() / ".lock");  // a sweep's jobs share it
  lock.lock(monitor);
  if (std::filesystem::exists(scene)) return 0;
  std::vector<std::string> arguments{std::filesystem::read_symlink("/proc/self/exe"), "init", "--force", "-o",
                                     guess};
  arguments.insert(arguments.end(), job.init.begin(), job.init.end());
  if (const int code = run_process(arguments, log); code != 0) return code;
  if (const auto last = latest_scene(scene.parent_path());
      last && !same_contents(*last, guess_of(*last)) && !same_contents(*last, guess)) {
    throw InputError(
        *last, fmt::format("may hold your edits, and the part's files or its entry have changed; to go on, "
                           "copy it or the new guess, {}, to {}",
                           guess.filename().string(), scene.filename().string()));
  }
  write_file(scene, read_file(guess));
  return 0;
}

}  // namespace lissom
