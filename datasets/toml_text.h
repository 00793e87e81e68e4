#pragma once

#include <fmt/format.h>

#include <string>

namespace lissom {

/// The user's text, quoted, so that it stays one value whatever it holds.
inline std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    const bool plain = static_cast<uint8_t>(c) >= 0x20 && c != 0x7F && c != '"' && c != '\\';
    quoted += plain ? std::string(1, c) : fmt::format("\\u{:04X}", static_cast<int>(c));
  }
  return quoted + "\"";
}

}  // namespace lissom
