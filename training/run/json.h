#pragma once

#include <nlohmann/json.hpp>

#include "deploy/io/files.h"

namespace lissom {

using Json = nlohmann::ordered_json;

/// Bytes that are not UTF-8, as a file's name may have, are replaced.
inline std::string json_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

inline void write_json(const std::filesystem::path& path, const Json& json) {
  write_file(path, json_text(json), Replaces::kOwnWork);
}

/// An empty object if the file is missing or holds none.
inline Json read_json_object(const std::filesystem::path& path) {
  const Json json = std::filesystem::exists(path) ? Json::parse(read_file(path), nullptr, false) : Json();
  return json.is_object() ? json : Json::object();
}

}  // namespace lissom
