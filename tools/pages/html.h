#pragma once

#include <string>
#include <string_view>

namespace lissom {

/// Safe as an element's text, and inside a quoted attribute.
inline std::string html_text(std::string_view text) {
  std::string safe;
  for (const char c : text) {
    const bool special = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    safe += special ? "&#" + std::to_string(int{c}) + ";" : std::string(1, c);
  }
  return safe;
}

/// A file of tools/pages/web, compiled in.
std::string_view web_file(std::string_view name);

}  // namespace lissom
