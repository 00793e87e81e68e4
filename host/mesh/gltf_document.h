#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace lissom {

/// A glTF file's JSON, and all the bytes that it refers to. tinygltf knows no compression, and misreads some
/// URIs, so it is given only what this leaves.
struct GltfDocument {
  /// Throws InputError, or nlohmann::json::exception where a value has the wrong type.
  GltfDocument(std::filesystem::path file, std::string bytes);

  bool is_required(const std::string& extension) const;
  /// Checked to lie within that buffer. `range` has buffer, byteOffset and byteLength.
  std::string_view bytes_of(const nlohmann::json& range) const;
  /// The file's or the embedded bytes. Throws InputError.
  std::string read_uri(const std::string& uri) const;
  [[noreturn]] void fail(const std::string& cause) const;

  std::filesystem::path path;
  nlohmann::json json;
  std::vector<std::string> buffers;  // one that only stands in for compressed data is empty
};

/// Each replaces that compression by plain data in new buffers, and drops its extension objects.
void decode_meshopt(GltfDocument& document);
void decode_draco(GltfDocument& document);

}  // namespace lissom
