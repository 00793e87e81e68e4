#pragma once

#include <string_view>

namespace lissom {

/// `*` stands for any run of characters, and every other character for itself.
inline bool matches_pattern(std::string_view pattern, std::string_view name) {
  size_t star = pattern.find('*');
  if (star == std::string_view::npos) return pattern == name;
  if (!name.starts_with(pattern.substr(0, star))) return false;
  for (size_t found = 0; star != std::string_view::npos; found = name.find(pattern.substr(0, star))) {
    if (found == std::string_view::npos) return false;
    name.remove_prefix(found + star);
    pattern.remove_prefix(star + 1);
    star = pattern.find('*');
  }
  return name.ends_with(pattern);
}

}  // namespace lissom
