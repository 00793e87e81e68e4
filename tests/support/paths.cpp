#include "tests/support/paths.h"

namespace lissom {

std::filesystem::path fixture(const std::string& name) {
  return std::filesystem::path(LISSOM_FIXTURE_DIR) / name;
}
std::filesystem::path program_folder() { return LISSOM_BIN_DIR; }
std::filesystem::path script(const std::string& name) {
  return std::filesystem::path(LISSOM_SCRIPT_DIR) / name;
}

}  // namespace lissom
