#include "deploy/io/files.h"

#include <algorithm>
#include <mutex>
#include <set>

#include "deploy/io/input_error.h"

namespace lissom {
namespace {

struct Inputs {
  std::mutex mutex;
  bool are_protected = false;
  std::set<std::filesystem::path> paths;
};

Inputs& inputs() {
  static Inputs all;
  return all;
}

}  // namespace

void protect_inputs() {
  const std::scoped_lock lock(inputs().mutex);
  inputs().are_protected = true;
}

void add_input(const std::filesystem::path& path) {
  const std::scoped_lock lock(inputs().mutex);
  if (inputs().are_protected) inputs().paths.insert(path);
}

bool is_input(const std::filesystem::path& path) {
  std::error_code missing;
  if (!std::filesystem::is_regular_file(path, missing)) return false;
  const std::scoped_lock lock(inputs().mutex);
  return std::ranges::any_of(
      inputs().paths, [&](const auto& input) { return std::filesystem::equivalent(path, input, missing); });
}

void refuse_to_replace_input(const std::filesystem::path& path) {
  if (is_input(path))
    throw InputError(path, "is an input of this command, and would be replaced; choose another with -o");
}

}  // namespace lissom
