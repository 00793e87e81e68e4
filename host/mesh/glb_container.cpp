#include "host/mesh/glb_container.h"

#include <fmt/format.h>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/mesh/scalar_type.h"

namespace lissom {
namespace {

constexpr size_t kGlbHeaderBytes = 12;
constexpr size_t kChunkHeaderBytes = 8;
constexpr std::string_view kJsonChunk = "JSON";
constexpr std::string_view kBinaryChunk{"BIN\0", 4};

std::string glb_word(size_t value) {
  std::string bytes;
  for (int i = 0; i < 4; ++i) bytes += static_cast<char>(value >> 8 * i);
  return bytes;
}

std::string glb_chunk(std::string_view type, std::string_view data, char padding) {
  if (data.empty()) return {};
  const size_t size = (data.size() + 3) / 4 * 4;
  return glb_word(size).append(type).append(data).append(size - data.size(), padding);
}

}  // namespace

GlbChunks split_glb(const std::filesystem::path& path, std::string_view bytes) {
  const auto word = [&](size_t at) { return static_cast<size_t>(kUint32.decode(&bytes[at], false)); };
  if (bytes.size() < kGlbHeaderBytes || word(8) > bytes.size())
    throw InputError(path, "is shorter than its GLB header says; is it cut short?");
  if (word(4) != 2)
    throw InputError(path, fmt::format("is a GLB of version {}; only version 2 can be read", word(4)));
  GlbChunks chunks;
  for (size_t at = kGlbHeaderBytes; at + kChunkHeaderBytes <= word(8); at += kChunkHeaderBytes + word(at)) {
    if (word(at) > bytes.size() - at - kChunkHeaderBytes)
      throw InputError(path, fmt::format("at byte {}: a GLB chunk reaches past the end of the file", at));
    const std::string_view type = bytes.substr(at + 4, 4),
                           data = bytes.substr(at + kChunkHeaderBytes, word(at));
    if (type == kJsonChunk && chunks.json.empty()) chunks.json = trim(data, {" \0", 2});
    if (type == kBinaryChunk && chunks.binary.empty()) chunks.binary = data;
  }
  return chunks;
}

std::string join_glb(const GlbChunks& chunks) {
  const std::string body =
      glb_chunk(kJsonChunk, chunks.json, ' ') + glb_chunk(kBinaryChunk, chunks.binary, 0);
  return "glTF" + glb_word(2) + glb_word(kGlbHeaderBytes + body.size()) + body;
}

}  // namespace lissom
