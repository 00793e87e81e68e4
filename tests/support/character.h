#pragma once

#include <cstring>
#include <functional>
#include <nlohmann/json.hpp>

#include "datasets/examples.h"
#include "tests/support/files.h"

namespace lissom {

/// Writes the example character, after `edit` has changed its glTF. Its nodes are the stock humanoid's
/// joints, and then Body, Skirt and Hair.
inline void write_character(
    const std::filesystem::path& path,
    const std::function<void(nlohmann::json&)>& edit = [](nlohmann::json&) {}) {
  constexpr size_t kLengthAt = 8, kTextLengthAt = 12, kTextAt = 20;
  write_example_character(path);
  std::string bytes = read_file(path);
  uint32_t length = 0;
  std::memcpy(&length, &bytes[kTextLengthAt], sizeof length);
  nlohmann::json gltf = nlohmann::json::parse(bytes.substr(kTextAt, length));
  edit(gltf);
  std::string text = gltf.dump();
  text.resize((text.size() + 3) / 4 * 4, ' ');
  bytes.replace(kTextAt, length, text);
  for (const auto& [place, size] : {std::pair{kTextLengthAt, text.size()}, {kLengthAt, bytes.size()}}) {
    length = static_cast<uint32_t>(size);
    std::memcpy(&bytes[place], &length, sizeof length);
  }
  write_file(path, bytes);
}

}  // namespace lissom
