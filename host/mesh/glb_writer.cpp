#include "host/mesh/glb_writer.h"

#include <nlohmann/json.hpp>
#include <sstream>
#include <utility>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/names.h"

namespace lissom {

GlbWriter::GlbWriter() {
  model.asset.version = "2.0";
  model.asset.generator = "Lissom";
  model.buffers.resize(1);
}

GlbWriter::GlbWriter(tinygltf::Model source) : model(std::move(source)) {
  model.asset.generator = "Lissom";
  tinygltf::Buffer joined;
  std::vector<size_t> starts;
  for (const tinygltf::Buffer& buffer : model.buffers) {
    starts.push_back(joined.data.size());
    joined.data.insert(joined.data.end(), buffer.data.begin(), buffer.data.end());
    joined.data.resize((joined.data.size() + 3) / 4 * 4);
  }
  model.buffers = {std::move(joined)};
  for (tinygltf::BufferView& view : model.bufferViews)
    view.byteOffset += starts[std::exchange(view.buffer, 0)];
  for (tinygltf::Image& image : model.images) image.bufferView < 0 ? embed_image(image) : image.image.clear();
}

int GlbWriter::add_view(std::span<const std::byte> bytes, int target) {
  std::vector<unsigned char>& data = model.buffers[0].data;
  tinygltf::BufferView& view = model.bufferViews.emplace_back();
  view.buffer = 0;
  view.byteOffset = data.size();
  view.byteLength = bytes.size();
  view.target = target;
  const auto* first = reinterpret_cast<const unsigned char*>(bytes.data());
  data.insert(data.end(), first, first + bytes.size());
  data.resize((data.size() + 3) / 4 * 4);
  return static_cast<int>(model.bufferViews.size()) - 1;
}

int GlbWriter::add_accessor(int view, int component_type, int type, size_t count) {
  tinygltf::Accessor& accessor = model.accessors.emplace_back();
  accessor.bufferView = view;
  accessor.componentType = component_type;
  accessor.type = type;
  accessor.count = count;
  return static_cast<int>(model.accessors.size()) - 1;
}

int GlbWriter::add_floats(const Eigen::MatrixXf& values, int target) {
  int type = values.rows() == 1 ? TINYGLTF_TYPE_SCALAR : static_cast<int>(values.rows());  // VEC2 is 2
  if (values.rows() == 16) type = TINYGLTF_TYPE_MAT4;
  const int view = add_view(std::as_bytes(std::span(values.data(), values.size())), target);
  const int index = add_accessor(view, TINYGLTF_COMPONENT_TYPE_FLOAT, type, values.cols());
  for (const auto& row : values.rowwise()) {
    model.accessors[index].minValues.push_back(row.minCoeff());
    model.accessors[index].maxValues.push_back(row.maxCoeff());
  }
  return index;
}

int GlbWriter::add_indices(std::span<const int> indices) {
  return add_accessor(add_view(std::as_bytes(indices), TINYGLTF_TARGET_ELEMENT_ARRAY_BUFFER),
                      TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT, TINYGLTF_TYPE_SCALAR, indices.size());
}

int GlbWriter::add_joints(std::span<const uint16_t> joints) {
  return add_accessor(add_view(std::as_bytes(joints), TINYGLTF_TARGET_ARRAY_BUFFER),
                      TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT, TINYGLTF_TYPE_VEC4, joints.size() / 4);
}

void GlbWriter::embed_image(tinygltf::Image& image) {
  if (image.image.empty()) return;  // a file that was not found keeps its name
  const std::string format =
      image_format({reinterpret_cast<const char*>(image.image.data()), image.image.size()});
  if (!format.empty()) image.mimeType = "image/" + format;
  image.bufferView = add_view(std::as_bytes(std::span(image.image)), 0);
  image.uri.clear();
  image.image.clear();
}

void GlbWriter::add_materials(const Appearance& appearance) {
  if (!appearance.gltf_file.empty()) {
    GltfFile source(appearance.gltf_file);
    model.materials = std::move(source.model.materials);
    model.textures = std::move(source.model.textures);
    model.samplers = std::move(source.model.samplers);
    model.images = std::move(source.model.images);
    model.extensionsUsed = std::move(source.model.extensionsUsed);
  }
  for (tinygltf::Image& image : model.images) embed_image(image);
  for (size_t i = model.materials.size(); i < appearance.materials.size(); ++i)
    add_material(appearance.materials[i], !appearance.uvs.empty());
}

int GlbWriter::add_material(const SurfaceMaterial& source, bool has_uvs) {
  tinygltf::Material& material = model.materials.emplace_back();
  material.name = source.name;
  std::ranges::replace_if(
      material.name, [](char c) { return static_cast<uint8_t>(c) > 0x7F; }, '_');  // of unknown encoding
  material.doubleSided = true;
  material.emissiveFactor = {0, 0, 0};
  material.alphaMode = source.colour[3] < 1 ? "BLEND" : "OPAQUE";
  material.pbrMetallicRoughness.metallicFactor = 0;
  material.pbrMetallicRoughness.baseColorFactor.assign(source.colour.begin(), source.colour.end());
  if (!source.texture.empty() && has_uvs) {
    material.pbrMetallicRoughness.baseColorTexture.index = static_cast<int>(model.textures.size());
    model.textures.emplace_back().source = static_cast<int>(model.images.size());
    model.images.emplace_back().image.assign(source.texture.begin(), source.texture.end());
    embed_image(model.images.back());
  }
  return static_cast<int>(model.materials.size()) - 1;
}

void GlbWriter::write(const std::filesystem::path& path) {
  if (model.buffers[0].data.size() > kMaxFileBytes)
    throw InputError(path, "would be larger than the limit of 2 GiB");
  // tinygltf writes an object that has nothing in it as null, which is no glTF, and throws on a name that is
  // not UTF-8, as an FBX's may be.
  const auto name_all = [](auto& items) {
    using nlohmann::json;
    for (size_t i = 0; i < items.size(); ++i) {
      const json name = name_or_number(items[i].name, i);
      json::parse(name.dump(-1, ' ', false, json::error_handler_t::replace)).get_to(items[i].name);
    }
  };
  name_all(model.nodes);
  name_all(model.meshes);
  name_all(model.animations);
  name_all(model.materials);
  name_all(model.textures);
  std::ostringstream stream;
  tinygltf::TinyGLTF writer;
  writer.SetImageWriter(nullptr, nullptr);
  if (!writer.WriteGltfSceneToStream(&model, stream, false, true))
    throw InputError(path, "cannot be written as glTF");
  write_file(path, stream.view());
}

}  // namespace lissom
