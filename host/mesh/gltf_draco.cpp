#include <draco/compression/decode.h>
#include <fmt/format.h>
#include <tiny_gltf.h>

#include "host/mesh/gltf_document.h"
#include "host/mesh/gltf_extensions.h"
#include "host/mesh/mesh.h"

namespace lissom {
namespace {

/// Gives the accessor those bytes.
void fill_accessor(GltfDocument& document, size_t index, std::string bytes, size_t count,
                   const nlohmann::json& view) {
  nlohmann::json& views = document.json["bufferViews"];
  document.json["accessors"].at(index).update(
      {{"bufferView", views.size()}, {"byteOffset", 0}, {"count", count}});
  views.push_back(view);
  views.back().update({{"buffer", document.buffers.size()}, {"byteLength", bytes.size()}});
  document.buffers.push_back(std::move(bytes));
}

/// In glTF a vertex's values start on a multiple of four bytes.
template <class Value>
void unpack_attribute(GltfDocument& document, size_t index, const draco::Mesh& mesh,
                      const draco::PointAttribute& attribute) {
  const size_t size = attribute.num_components() * sizeof(Value), stride = (size + 3) / 4 * 4;
  std::string bytes(stride * mesh.num_points(), 0);
  for (uint32_t point = 0; point < mesh.num_points(); ++point) {
    std::array<Value, 4> values{};
    if (!attribute.ConvertValue(attribute.mapped_index(draco::PointIndex(point)), values.data()))
      document.fail(fmt::format("accessor {} has another type than its Draco data", index));
    std::memcpy(&bytes[stride * point], values.data(), size);
  }
  fill_accessor(document, index, std::move(bytes), mesh.num_points(),
                {{"byteStride", stride}, {"target", TINYGLTF_TARGET_ARRAY_BUFFER}});
}

void unpack_primitive(GltfDocument& document, nlohmann::json& primitive, const nlohmann::json& packing) {
  const std::string_view packed =
      document.bytes_of(document.json["bufferViews"].at(packing.at("bufferView").get<size_t>()));
  draco::DecoderBuffer source;
  source.Init(packed.data(), packed.size());
  const auto decoded = draco::Decoder().DecodeMeshFromBuffer(&source);
  if (!decoded.ok())
    document.fail(
        fmt::format("a primitive in {} is damaged: {}", kDracoExtension, decoded.status().error_msg()));
  const draco::Mesh& mesh = *decoded.value();
  if (mesh.num_points() > kMaxVertices) document.fail("holds more than the limit of 5,000,000 vertices");
  static const std::map<int, decltype(&unpack_attribute<float>)> kByType{
      {TINYGLTF_COMPONENT_TYPE_BYTE, unpack_attribute<int8_t>},
      {TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE, unpack_attribute<uint8_t>},
      {TINYGLTF_COMPONENT_TYPE_SHORT, unpack_attribute<int16_t>},
      {TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT, unpack_attribute<uint16_t>},
      {TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT, unpack_attribute<uint32_t>},
      {TINYGLTF_COMPONENT_TYPE_FLOAT, unpack_attribute<float>}};
  // Primitives may share an accessor that has no data, so each gets its own copy.
  const auto own_accessor = [&](nlohmann::json& index) {
    nlohmann::json& accessors = document.json["accessors"];
    const nlohmann::json accessor = accessors.at(index.get<size_t>());
    if (accessor.contains("bufferView")) {
      index = accessors.size();
      accessors.push_back(accessor);
    }
    return index.get<size_t>();
  };
  for (const auto& [name, id] : packing.at("attributes").items()) {
    const size_t index = own_accessor(primitive.at("attributes").at(name));
    const draco::PointAttribute* attribute = mesh.GetAttributeByUniqueId(id);
    const auto unpack = kByType.find(document.json["accessors"][index].at("componentType").get<int>());
    if (attribute == nullptr || attribute->num_components() > 4 || unpack == kByType.end())
      document.fail(fmt::format("accessor {} has another type than its Draco data", index));
    unpack->second(document, index, mesh, *attribute);
  }
  std::string corners;
  for (draco::FaceIndex face(0); face < mesh.num_faces(); ++face)
    corners.append(reinterpret_cast<const char*>(mesh.face(face).data()), 3 * sizeof(uint32_t));
  if (!primitive.contains("indices")) {
    primitive["indices"] = document.json["accessors"].size();
    document.json["accessors"].push_back(nlohmann::json::object());
  }
  const size_t index = own_accessor(primitive["indices"]);
  document.json["accessors"][index] = {{"type", "SCALAR"},
                                       {"componentType", TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT}};
  fill_accessor(document, index, std::move(corners), size_t{3} * mesh.num_faces(),
                {{"target", TINYGLTF_TARGET_ELEMENT_ARRAY_BUFFER}});
  primitive["mode"] = TINYGLTF_MODE_TRIANGLES;
}

}  // namespace

void decode_draco(GltfDocument& document) {
  const auto has_plain_data = [&, accessors = document.json["accessors"]](const nlohmann::json& primitive) {
    return !document.is_required(kDracoExtension) &&
           accessors.at(primitive.at("attributes").at("POSITION").get<size_t>()).contains("bufferView");
  };
  for (nlohmann::json& mesh : document.json["meshes"]) {
    for (nlohmann::json& primitive : mesh["primitives"]) {
      if (!primitive.contains("extensions") || !primitive["extensions"].contains(kDracoExtension)) continue;
      if (!has_plain_data(primitive))
        unpack_primitive(document, primitive, primitive["extensions"][kDracoExtension]);
      primitive["extensions"].erase(kDracoExtension);
      if (primitive["extensions"].empty()) primitive.erase("extensions");
    }
  }
}

}  // namespace lissom
