#pragma once

// On Windows, a path's own narrow strings are in a code page that loses most names.

#include <filesystem>
#include <string>

namespace lissom {

inline std::filesystem::path path_from_utf8(const std::string& text) {
  return std::u8string(text.begin(), text.end());
}

inline std::string to_utf8(const std::filesystem::path& path) {
  const std::u8string text = path.u8string();
  return {text.begin(), text.end()};
}

}  // namespace lissom
