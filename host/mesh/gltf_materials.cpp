#include "host/mesh/gltf.h"

#include "host/mesh/gltf_extensions.h"

namespace lissom {
namespace {

void shift_index(int& index, size_t by) { index += index < 0 ? 0 : static_cast<int>(by); }

/// An extension names a texture by "index", and an image by "source", at any depth.
void shift_keys(tinygltf::Value::Object& members, const std::string& key, size_t by) {
  for (auto& [name, value] : members) {
    if (value.IsObject()) shift_keys(value.Get<tinygltf::Value::Object>(), key, by);
    if (name == key && value.IsNumber())
      value = tinygltf::Value(value.GetNumberAsInt() + static_cast<int>(by));
  }
}

}  // namespace

void append_materials(tinygltf::Model from, tinygltf::Model& to) {
  for (tinygltf::Material& material : from.materials) {
    tinygltf::PbrMetallicRoughness& pbr = material.pbrMetallicRoughness;
    for (int* texture :
         {&pbr.baseColorTexture.index, &pbr.metallicRoughnessTexture.index, &material.normalTexture.index,
          &material.occlusionTexture.index, &material.emissiveTexture.index})
      shift_index(*texture, to.textures.size());
    shift_keys(material.extensions, "index", to.textures.size());
  }
  for (tinygltf::Texture& texture : from.textures) {
    shift_index(texture.sampler, to.samplers.size());
    shift_index(texture.source, to.images.size());
    shift_keys(texture.extensions, "source", to.images.size());
  }
  std::erase(from.extensionsRequired, kQuantizationExtension);
  const auto append = [&](auto list) { std::ranges::move(from.*list, std::back_inserter(to.*list)); };
  append(&tinygltf::Model::materials);
  append(&tinygltf::Model::textures);
  append(&tinygltf::Model::samplers);
  append(&tinygltf::Model::images);
  append(&tinygltf::Model::extensionsRequired);
}

}  // namespace lissom
