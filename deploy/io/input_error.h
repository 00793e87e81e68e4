#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>

#include "deploy/io/utf8_path.h"

namespace lissom {

/// A fault in a file the user named. The message reads "file:line: cause".
class InputError : public std::runtime_error {
 public:
  InputError(const std::filesystem::path& file, const std::string& cause)
      : std::runtime_error(to_utf8(file) + ": " + cause) {}
  InputError(const std::filesystem::path& file, size_t line, const std::string& cause)
      : std::runtime_error(to_utf8(file) + ":" + std::to_string(line) + ": " + cause) {}
};

}  // namespace lissom
