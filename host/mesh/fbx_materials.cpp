#include "host/mesh/fbx.h"

#include <algorithm>

#include "deploy/io/text.h"
#include "host/mesh/byte_source.h"

namespace lissom {
namespace {

/// Of a layered texture, the lowest layer.
const FbxObject* colour_texture(const FbxObject& material) {
  for (const std::string_view wanted :
       {"DiffuseColor", "Maya|baseColor", "Maya|TEX_color_map", "3dsMax|Parameters|base_color_map"}) {
    for (const auto& [object, property] : material.sources) {
      if (property != wanted) continue;
      if (object->is("Texture")) return object;
      if (const auto layers = object->sources_of("Texture"); !layers.empty()) return layers.front();
    }
  }
  return nullptr;
}

/// An image that several textures use is stored with only one of them.
std::string embedded_image(const FbxFile& file, const FbxObject& texture) {
  std::vector<const FbxObject*> videos = texture.sources_of("Video");
  const std::string_view name = (*texture.record)["RelativeFilename"].text();
  for (const FbxObject& object : file.objects()) {
    if (object.is("Video") && !name.empty() && (*object.record)["RelativeFilename"].text() == name)
      videos.push_back(&object);
  }
  for (const FbxObject* video : videos) {
    const FbxRecord& content = (*video->record)["Content"];
    std::string bytes;
    for (size_t i = 0; i < content.values.size(); ++i) bytes += content.text(i);
    if (!bytes.empty()) return file.binary ? bytes : ByteSource(bytes, true).take(bytes.size());
  }
  return {};
}

/// Files often name a folder of the machine that wrote them, and have the image beside them.
std::filesystem::path image_path(const FbxFile& file, const FbxObject& texture) {
  const FbxRecord& record = *texture.record;
  std::string name(
      record[record["RelativeFilename"].text().empty() ? "FileName" : "RelativeFilename"].text());
  std::ranges::replace(name, '\\', '/');
  const std::filesystem::path stated = file.path.parent_path() / name,
                              beside = file.path.parent_path() / stated.filename();
  std::error_code unknown;
  return !std::filesystem::exists(stated, unknown) && std::filesystem::exists(beside, unknown) ? beside
                                                                                               : stated;
}

size_t uv_set_named(const std::vector<FbxMesh>& meshes, std::string_view name) {
  for (const FbxMesh& mesh : meshes) {
    const std::vector<FbxGeometry::Layer>& sets = mesh.geometry.uv_sets;
    if (const auto found = std::ranges::find(sets, name, &FbxGeometry::Layer::name); found != sets.end())
      return found - sets.begin();
  }
  return 0;
}

}  // namespace

std::vector<const FbxObject*> fbx_materials(const FbxFile& file) {
  std::vector<const FbxObject*> materials;
  for (const FbxFile::Node& node : file.nodes) {
    for (const FbxObject* material : node.model->sources_of("Material")) {
      if (std::ranges::count(materials, material) == 0) materials.push_back(material);
    }
  }
  return materials;
}

SurfaceMaterial fbx_surface_material(const FbxFile& file, const FbxObject& material,
                                     const std::vector<FbxMesh>& meshes, std::vector<std::string>& notes) {
  const Eigen::Vector3f colour =
      (material.number("DiffuseFactor", 1) * material.vector("DiffuseColor", 1)).cast<float>();
  SurfaceMaterial surface{.name = material.name};
  if (colour.allFinite()) surface.colour = {colour[0], colour[1], colour[2], 1};
  const FbxObject* texture = colour_texture(material);
  if (texture == nullptr) return surface;
  surface.uv_set = uv_set_named(meshes, texture->property("UVSet").text(4));
  surface.texture = embedded_image(file, *texture);
  if (surface.texture.empty()) {
    surface.texture = read_texture(image_path(file, *texture), notes);
  } else if (!is_core_image(surface.texture)) {
    surface.texture.clear();
    notes.push_back("exports will lack the texture of " + excerpt(material.name) +
                    ", which is not a PNG or JPEG image");
  }
  if (!surface.texture.empty()) surface.colour = kWhite;  // in FBX a texture replaces the colour
  return surface;
}

}  // namespace lissom
