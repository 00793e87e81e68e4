#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace lissom {

/// With U+FFFD for each byte that is no part of a character. Scenes and glTF can hold no others.
inline std::string valid_utf8(std::string_view text) {
  using nlohmann::json;
  return json::parse(json(text).dump(-1, ' ', false, json::error_handler_t::replace));
}

}  // namespace lissom
