#include "host/mesh/gltf_document.h"

#include <fmt/format.h>

#include <charconv>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/mesh/byte_source.h"
#include "host/mesh/glb_container.h"
#include "host/mesh/gltf_extensions.h"

namespace lissom {
namespace {

/// Copying or writing JSON recurses.
bool nests_too_deep(std::string_view text) {
  constexpr int kDeepest = 200;
  int depth = 0;
  bool quoted = false;
  for (size_t at = 0; at < text.size() && depth <= kDeepest; ++at) {
    if (text[at] == '\\')
      ++at;
    else if (text[at] == '"')
      quoted = !quoted;
    else if (!quoted)
      depth += int{text[at] == '[' || text[at] == '{'} - int{text[at] == ']' || text[at] == '}'};
  }
  return depth > kDeepest;
}

std::string percent_decoded(std::string_view text) {
  std::string plain;
  for (size_t at = 0; at < text.size(); ++at) {
    unsigned char code = 0;
    const bool escape = text[at] == '%' && at + 2 < text.size() &&
                        std::from_chars(&text[at + 1], &text[at + 2] + 1, code, 16).ptr == &text[at + 2] + 1;
    plain += escape ? static_cast<char>(code) : text[at];
    if (escape) at += 2;
  }
  return plain;
}

bool stands_in(const GltfDocument& document, const nlohmann::json& buffer) {
  return std::ranges::any_of(kMeshoptExtensions, [&](const std::string& name) {
    return buffer.value(nlohmann::json::json_pointer("/extensions/" + name + "/fallback"), false) &&
           (document.is_required(name) || !buffer.contains("uri"));
  });
}

}  // namespace

GltfDocument::GltfDocument(std::filesystem::path file, std::string bytes) : path(std::move(file)) {
  const bool binary = bytes.starts_with("glTF");
  if (!binary) bytes = decode_text(path, std::move(bytes));
  const GlbChunks chunks = binary ? split_glb(path, bytes) : GlbChunks{.json = bytes};
  if (nests_too_deep(chunks.json)) fail("cannot be read as glTF: its JSON nests more than 200 deep");
  json = nlohmann::json::parse(chunks.json);
  if (const auto version = json.at("asset").value("version", "2"); !version.starts_with('2'))
    fail("is glTF " + excerpt(version) + "; only version 2 can be read");
  for (const std::string name : json.value("extensionsRequired", nlohmann::json::array())) {
    if (!is_known_extension(name))
      fail("requires the extension " + excerpt(name) + ", which is not supported; export it without");
  }
  for (const nlohmann::json& buffer : json["buffers"]) {
    std::string& data = buffers.emplace_back();
    if (stands_in(*this, buffer)) continue;
    if (buffer.contains("uri")) {
      data = read_uri(buffer["uri"]);
    } else if (buffers.size() == 1) {
      data = chunks.binary;
    } else {
      continue;
    }
    if (const size_t size = buffer.at("byteLength"); data.size() < size)
      fail(fmt::format("buffer {} has {} of its {} bytes; is it cut short?", buffers.size() - 1, data.size(),
                       size));
  }
}

bool GltfDocument::is_required(const std::string& extension) const {
  const auto required = json.find("extensionsRequired");
  return required != json.end() && std::count(required->begin(), required->end(), extension) > 0;
}

std::string_view GltfDocument::bytes_of(const nlohmann::json& range) const {
  const size_t buffer = range.at("buffer"), offset = range.value("byteOffset", size_t{0}),
               size = range.at("byteLength");
  if (buffer >= buffers.size()) fail(fmt::format("refers to a missing buffer, number {}", buffer));
  if (offset > buffers[buffer].size() || size > buffers[buffer].size() - offset)
    fail("a buffer view reaches past its buffer");
  return std::string_view(buffers[buffer]).substr(offset, size);
}

std::string GltfDocument::read_uri(const std::string& uri) const {
  if (uri.starts_with("data:")) {
    const size_t comma = std::min(uri.find(','), uri.size() - 1);
    const std::string data = percent_decoded(std::string_view(uri).substr(comma + 1));
    return std::string_view(uri).substr(0, comma).ends_with(";base64")
               ? ByteSource(data, true).take(data.size())
               : data;
  }
  const bool local = uri.starts_with("file://");
  if (!local && uri.find("://") != std::string::npos)
    fail("refers to " + excerpt(uri) + ", which is not fetched; put a copy beside it");
  // Not every exporter escapes its names as the specification says.
  std::string typed = uri.substr(local ? 7 : 0), spaced = typed;
  std::ranges::replace(spaced, '+', ' ');
  std::ranges::replace(typed, '\\', '/');
  for (const std::string& name : {percent_decoded(typed), typed, percent_decoded(spaced)}) {
    if (std::error_code unknown; std::filesystem::exists(path.parent_path() / name, unknown))
      return read_file(path.parent_path() / name);
  }
  fail("refers to a file that is missing, " + excerpt(percent_decoded(typed)));
}

void GltfDocument::fail(const std::string& cause) const { throw InputError(path, cause); }

}  // namespace lissom
