#include "host/mesh/glb_writer.h"

namespace lissom {
namespace {

/// A material names a texture by "index", and a texture its image by "source", at any depth.
void shift_keys(nlohmann::json& value, const std::string& wanted, size_t by) {
  if (!value.is_object()) return;
  for (const auto& [key, inner] : value.items()) {
    if (key != "extras") shift_keys(inner, wanted, by);
    if (key == wanted && inner.is_number_unsigned()) inner = inner.get<size_t>() + by;
  }
}

}  // namespace

void GlbWriter::append_materials(const GltfFile& source) {
  nlohmann::json from = source.json;
  for (nlohmann::json& material : from["materials"]) shift_keys(material, "index", json["textures"].size());
  for (nlohmann::json& texture : from["textures"]) {
    shift_keys(texture, "sampler", json["samplers"].size());
    shift_keys(texture, "source", json["images"].size());
  }
  for (size_t i = 0; i < source.model.images.size(); ++i) {
    const std::vector<unsigned char>& image = source.model.images[i].image;
    embed_image(std::string(image.begin(), image.end()), from["images"][i]);
  }
  for (const char* list : {"materials", "textures", "samplers", "images"}) {
    for (nlohmann::json& item : from[list]) append(list, std::move(item));
  }
  for (const std::string& name : source.model.extensionsRequired) {
    if (name.find("_materials_") == std::string::npos && name.find("_texture_") == std::string::npos)
      continue;
    for (const char* list : {"extensionsUsed", "extensionsRequired"}) append(list, name);
  }
}

int GlbWriter::add_materials(const Appearance& appearance) {
  const auto first = static_cast<int>(json["materials"].size());
  if (appearance.gltf_file.empty()) {
    for (const SurfaceMaterial& material : appearance.materials)
      add_material(material, material.uv_set < appearance.uv_sets.size());
  } else {
    append_materials(GltfFile(appearance.gltf_file));
  }
  return first;
}

int GlbWriter::add_material(const SurfaceMaterial& source, bool has_uvs) {
  nlohmann::json look{{"metallicFactor", 0}};
  for (const float value : source.colour)
    look["baseColorFactor"].push_back(std::fmax(0.0F, std::fmin(value, 1.0F)));
  if (!source.texture.empty() && has_uvs) {
    nlohmann::json image = nlohmann::json::object();
    embed_image(source.texture, image);
    look["baseColorTexture"] = {{"index", append("textures", {{"source", append("images", image)}})},
                                {"texCoord", source.uv_set}};
  }
  return append("materials", {{"name", source.name},
                              {"doubleSided", true},
                              {"alphaMode", source.colour[3] < 1 ? "BLEND" : "OPAQUE"},
                              {"pbrMetallicRoughness", look}});
}

}  // namespace lissom
