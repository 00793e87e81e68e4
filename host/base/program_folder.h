#pragma once

#include <filesystem>

namespace lissom {

/// Optional parts are kept in the running program's folder.
inline std::filesystem::path beside_program(const char* name) {
  return std::filesystem::read_symlink("/proc/self/exe").replace_filename(name);
}

}  // namespace lissom
