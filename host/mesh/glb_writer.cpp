#include "host/mesh/glb_writer.h"

#include <nlohmann/json.hpp>
#include <set>
#include <sstream>
#include <utility>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/names.h"
#include "host/mesh/glb_container.h"
#include "host/mesh/gltf.h"
#include "host/mesh/gltf_extensions.h"

namespace lissom {
namespace {

/// Also mends what tinygltf wrote as null for having nothing in it.
void find_extensions(nlohmann::json& value, std::set<std::string>& names) {
  if (value.is_null()) value = nlohmann::json::object();
  if (!value.is_structured()) return;
  for (const auto& [key, item] : value.items()) {
    if (key == "extras") continue;
    find_extensions(item, names);
    if (key != "extensions" || !item.is_object()) continue;
    for (const auto& extension : item.items()) names.insert(extension.key());
  }
}

/// It lists those that it holds, and requires those of them that its sources did.
nlohmann::json with_declared_extensions(nlohmann::json file) {
  auto required = file.value("extensionsRequired", std::set<std::string>());
  std::set<std::string> used;
  find_extensions(file, used);
  // This one has no object of its own.
  if (required.contains(kQuantizationExtension)) used.insert(kQuantizationExtension);
  std::erase_if(required, [&](const std::string& name) { return !used.contains(name); });
  for (const auto& [key, names] : {std::pair{"extensionsUsed", used}, {"extensionsRequired", required}}) {
    file[key] = names;
    if (names.empty()) file.erase(key);
  }
  return file;
}

}  // namespace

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
  if (image.image.empty()) {  // a file that was not found keeps its name
    image.bufferView = -1;
    return;
  }
  const std::string format =
      image_format({reinterpret_cast<const char*>(image.image.data()), image.image.size()});
  if (!format.empty()) image.mimeType = "image/" + format;
  image.bufferView = add_view(std::as_bytes(std::span(image.image)), 0);
  image.uri.clear();
  image.image.clear();
}

int GlbWriter::add_materials(const Appearance& appearance) {
  const auto first = static_cast<int>(model.materials.size());
  if (appearance.gltf_file.empty()) {
    for (const SurfaceMaterial& material : appearance.materials)
      add_material(material, material.uv_set < appearance.uv_sets.size());
    return first;
  }
  const size_t images = model.images.size();
  append_materials(GltfFile(appearance.gltf_file).model, model);
  for (tinygltf::Image& image : std::span(model.images).subspan(images)) embed_image(image);
  return first;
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
  std::ranges::transform(source.colour, material.pbrMetallicRoughness.baseColorFactor.begin(),
                         [](float value) { return std::fmax(0.0F, std::fmin(value, 1.0F)); });
  if (!source.texture.empty() && has_uvs) {
    material.pbrMetallicRoughness.baseColorTexture.index = static_cast<int>(model.textures.size());
    material.pbrMetallicRoughness.baseColorTexture.texCoord = static_cast<int>(source.uv_set);
    model.textures.emplace_back().source = static_cast<int>(model.images.size());
    model.images.emplace_back().image.assign(source.texture.begin(), source.texture.end());
    embed_image(model.images.back());
  }
  return static_cast<int>(model.materials.size()) - 1;
}

void GlbWriter::write(const std::filesystem::path& path) {
  if (model.buffers[0].data.size() > kMaxFileBytes)
    throw InputError(path, "would be larger than the limit of 2 GiB");
  // tinygltf throws on a name that is not UTF-8, as an FBX's may be.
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
  GlbChunks chunks = split_glb(path, stream.view());
  const std::string json = with_declared_extensions(nlohmann::json::parse(chunks.json)).dump();
  chunks.json = json;
  write_file(path, join_glb(chunks));
}

}  // namespace lissom
