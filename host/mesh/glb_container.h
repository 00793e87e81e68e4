#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace lissom {

struct GlbChunks {
  std::string_view json;
  std::string_view binary;  // may be empty
};

/// For bytes that start with "glTF". Throws InputError.
GlbChunks split_glb(const std::filesystem::path& path, std::string_view bytes);
std::string join_glb(const GlbChunks& chunks);

}  // namespace lissom
