#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>

namespace lissom {

// On Windows, a path's own narrow strings are in a code page that loses most names.
inline std::filesystem::path path_from_utf8(const std::string& text) {
  return std::u8string(text.begin(), text.end());
}

inline std::string to_utf8(const std::filesystem::path& path) {
  const std::u8string text = path.u8string();
  return {text.begin(), text.end()};
}

/// A fault in a file the user named. The message reads "file:line: cause".
class InputError : public std::runtime_error {
 public:
  InputError(const std::filesystem::path& file, const std::string& cause)
      : std::runtime_error(to_utf8(file) + ": " + cause) {}
  InputError(const std::filesystem::path& file, size_t line, const std::string& cause)
      : std::runtime_error(to_utf8(file) + ":" + std::to_string(line) + ": " + cause) {}
};

}  // namespace lissom
