#include <fmt/format.h>
#include <meshoptimizer.h>

#include "deploy/io/files.h"
#include "host/mesh/gltf_document.h"
#include "host/mesh/gltf_extensions.h"

namespace lissom {
namespace {

/// The library asserts all this, and does not check it.
bool suits_meshopt(const std::string& mode, const std::string& filter, size_t count, size_t stride) {
  if (mode != "ATTRIBUTES")
    return (stride == 2 || stride == 4) && filter == "NONE" &&
           (mode == "INDICES" || (mode == "TRIANGLES" && count % 3 == 0));
  if (filter == "OCTAHEDRAL") return stride == 4 || stride == 8;
  if (filter == "QUATERNION") return stride == 8;
  return (filter == "NONE" || filter == "EXPONENTIAL") && stride > 0 && stride % 4 == 0 && stride <= 256;
}

std::string decoded_view(const GltfDocument& document, const std::string& name,
                         const nlohmann::json& packing) {
  constexpr size_t kBestRatio = 1024;  // that its vertex codecs can reach
  const std::string_view packed = document.bytes_of(packing);
  const std::string mode = packing.at("mode"), filter = packing.value("filter", "NONE");
  const size_t count = packing.at("count"), stride = packing.at("byteStride");
  const auto fail = [&](const std::string& cause) {
    document.fail(fmt::format("a buffer view in {} {}", name, cause));
  };
  if (!suits_meshopt(mode, filter, count, stride))
    fail("has a mode, filter or stride that is not supported: " + mode + ", " + filter);
  if (count > std::min(kBestRatio * packed.size(), kMaxFileBytes) / stride)
    fail(fmt::format("declares {} elements in only {} bytes", count, packed.size()));
  std::string plain(count * stride, 0);
  auto decode = meshopt_decodeVertexBuffer;
  if (mode == "TRIANGLES") decode = meshopt_decodeIndexBuffer;
  if (mode == "INDICES") decode = meshopt_decodeIndexSequence;
  const int fault = decode(plain.data(), count, stride, reinterpret_cast<const unsigned char*>(packed.data()),
                           packed.size());
  if (fault == -1)
    fail(
        "has a newer codec than this build's meshoptimizer; export it with EXT_meshopt_compression, or "
        "without");
  if (fault != 0) fail("is damaged");
  if (filter == "OCTAHEDRAL") meshopt_decodeFilterOct(plain.data(), count, stride);
  if (filter == "QUATERNION") meshopt_decodeFilterQuat(plain.data(), count, stride);
  if (filter == "EXPONENTIAL") meshopt_decodeFilterExp(plain.data(), count, stride);
  return plain;
}

}  // namespace

void decode_meshopt(GltfDocument& document) {
  const size_t stored = document.buffers.size();
  size_t total = 0;
  for (nlohmann::json& view : document.json["bufferViews"]) {
    for (const std::string name : kMeshoptExtensions) {
      if (!view.contains("extensions") || !view["extensions"].contains(name)) continue;
      // Where the plain data is there too, it serves.
      if (const size_t own = view.at("buffer");
          own < stored && (document.buffers[own].empty() || document.is_required(name))) {
        std::string plain = decoded_view(document, name, view["extensions"][name]);
        if (total += plain.size(); total > kMaxFileBytes)
          document.fail("unpacks to more than the limit of 2 GiB");
        view.update({{"buffer", document.buffers.size()}, {"byteOffset", 0}, {"byteLength", plain.size()}});
        document.buffers.push_back(std::move(plain));
      }
      view["extensions"].erase(name);
      if (view["extensions"].empty()) view.erase("extensions");
    }
  }
}

}  // namespace lissom
