#include "host/mesh/gltf_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "host/mesh/gltf_document.h"
#include "host/mesh/mesh.h"
#include "host/mesh/scalar_type.h"

namespace lissom {
namespace {

tinygltf::Image gltf_image(const GltfDocument& document, const nlohmann::json& source,
                           std::vector<std::string>& notes) {
  tinygltf::Image image;
  image.name = source.value("name", "");
  image.mimeType = source.value("mimeType", "");
  image.bufferView = source.value("bufferView", -1);
  try {
    const std::string uri = source.value("uri", "");
    if (!uri.starts_with("data:")) image.uri = uri;
    const std::string bytes =
        image.bufferView < 0
            ? document.read_uri(uri)
            : std::string(document.bytes_of(document.json.at("bufferViews").at(image.bufferView)));
    image.image.assign(bytes.begin(), bytes.end());
  } catch (const InputError& error) {
    notes.push_back(std::string("exports will lack a texture: ") + error.what());
  }
  return image;
}

tinygltf::Model load_gltf(GltfDocument& document, std::vector<std::string>& notes) {
  decode_meshopt(document);
  decode_draco(document);
  nlohmann::json json = document.json;
  std::vector<tinygltf::Image> images;
  for (const nlohmann::json& image : json["images"]) images.push_back(gltf_image(document, image, notes));
  json.erase("buffers");
  json.erase("images");

  tinygltf::Model model;
  std::string error, warning;
  const std::string text = json.dump();
  const bool loaded =
      tinygltf::TinyGLTF().LoadASCIIFromString(&model, &error, &warning, text.data(), text.size(), "");
  if (!loaded)
    document.fail("cannot be read as glTF: " + error.substr(0, std::min<size_t>(error.find('\n'), 300)));
  // It leaves out a primitive that it cannot read, and goes on.
  for (size_t i = 0; i < model.meshes.size(); ++i) {
    if (model.meshes[i].primitives.size() != json["meshes"][i]["primitives"].size())
      document.fail(fmt::format("a primitive of mesh {} is malformed", i));
  }
  model.images = std::move(images);
  for (std::string& bytes : document.buffers) {
    model.buffers.emplace_back().data.assign(bytes.begin(), bytes.end());
    std::string().swap(bytes);
  }
  return model;
}

ScalarType gltf_scalar(int component_type) {
  const auto bytes = static_cast<size_t>(tinygltf::GetComponentSizeInBytes(component_type));
  if (component_type >= TINYGLTF_COMPONENT_TYPE_FLOAT) return {.kind = ScalarType::kReal, .bytes = bytes};
  return {.kind = component_type % 2 == 0 ? ScalarType::kSigned : ScalarType::kUnsigned, .bytes = bytes};
}

}  // namespace

GltfFile::GltfFile(const std::filesystem::path& path) : GltfFile(path, read_file(path)) {}

GltfFile::GltfFile(std::filesystem::path path, std::string bytes) : path_(std::move(path)) {
  try {
    GltfDocument document(path_, std::move(bytes));
    model = load_gltf(document, notes);
    json = std::move(document.json);
  } catch (const nlohmann::json::exception& error) {
    const std::string_view cause = error.what();
    fail("cannot be read as glTF: " + std::string(cause.substr(cause.find(' ') + 1, 300)));
  }
  for (const tinygltf::Buffer& buffer : model.buffers) stored_bytes_ += buffer.data.size();
  for (const tinygltf::BufferView& view : model.bufferViews) {
    const size_t available = at(model.buffers, view.buffer, "buffer").data.size();
    if (view.byteOffset > available || view.byteLength > available - view.byteOffset)
      fail("a buffer view reaches past its buffer");
  }
  parents_.assign(model.nodes.size(), -1);
  for (int node = 0; node < std::ssize(model.nodes); ++node) {
    for (const int child : model.nodes[node].children) {
      if (at(parents_, child, "node") >= 0) fail(fmt::format("node {} has two parents", child));
      parents_[child] = node;
    }
  }
}

void GltfFile::fail(const std::string& cause) const { throw InputError(path_, cause); }

Eigen::MatrixXd GltfFile::read_view(int index, size_t offset, int component_type, int components,
                                    size_t count) const {
  const tinygltf::BufferView& view = at(model.bufferViews, index, "buffer view");
  if (tinygltf::GetComponentSizeInBytes(component_type) < 0)
    fail("an accessor has an unknown component type");
  const ScalarType type = gltf_scalar(component_type);
  const size_t size = components * type.bytes;
  const size_t stride = view.byteStride == 0 ? size : view.byteStride;
  if (count > 0 && (offset > view.byteLength || (count - 1) * stride + size > view.byteLength - offset))
    fail(fmt::format("an accessor of {} elements reaches past buffer view {}", count, index));
  const char* data = reinterpret_cast<const char*>(model.buffers[view.buffer].data.data());
  return Eigen::MatrixXd::NullaryExpr(
      components, static_cast<Eigen::Index>(count), [&](Eigen::Index row, Eigen::Index column) {
        return type.decode(data + view.byteOffset + offset + column * stride + row * type.bytes, false);
      });
}

Eigen::MatrixXd GltfFile::values(int index, int components) const {
  const tinygltf::Accessor& accessor = at(model.accessors, index, "accessor");
  const int stored = tinygltf::GetNumComponentsInType(accessor.type);
  if (stored < 1 || (components != 0 && stored != components))
    fail(fmt::format("accessor {} has the wrong type", index));
  const size_t limit = stored == 1 ? size_t{3} * kMaxElements : kMaxVertices;
  if (accessor.count > limit)
    fail(fmt::format("accessor {} has {} elements, more than the limit of {}", index, accessor.count, limit));
  // Its zeros cost the file nothing, but it only ever goes with an accessor of as many stored elements.
  if (accessor.bufferView < 0 && accessor.count > stored_bytes_) {
    fail(fmt::format("accessor {} declares {} elements, but the file has only {} bytes of data", index,
                     accessor.count, stored_bytes_));
  }
  const auto count = static_cast<Eigen::Index>(accessor.count);
  Eigen::MatrixXd result = accessor.bufferView < 0 ? Eigen::MatrixXd::Zero(stored, count).eval()
                                                   : read_view(accessor.bufferView, accessor.byteOffset,
                                                               accessor.componentType, stored, count);
  if (const auto& sparse = accessor.sparse; sparse.isSparse) {
    if (sparse.count < 0 || sparse.count > count)
      fail(fmt::format("accessor {} has a bad sparse count", index));
    const Eigen::MatrixXd columns = read_view(sparse.indices.bufferView, sparse.indices.byteOffset,
                                              sparse.indices.componentType, 1, sparse.count);
    const Eigen::MatrixXd changed = read_view(sparse.values.bufferView, sparse.values.byteOffset,
                                              accessor.componentType, stored, sparse.count);
    for (int i = 0; i < sparse.count; ++i) {
      if (!(columns(i) >= 0 && columns(i) < static_cast<double>(count)))
        fail(fmt::format("accessor {} has a bad sparse index", index));
      result.col(static_cast<Eigen::Index>(columns(i))) = changed.col(i);
    }
  }
  if (!result.allFinite()) fail(fmt::format("accessor {} holds a value that is not finite", index));
  const ScalarType type = gltf_scalar(accessor.componentType);
  if (!accessor.normalized || type.kind == ScalarType::kReal) return result;
  return (result / (std::exp2(8 * type.bytes - size_t{type.kind == ScalarType::kSigned}) - 1)).cwiseMax(-1);
}

NodeTransform GltfFile::local(int index) const {
  const tinygltf::Node& node = at(model.nodes, index, "node");
  NodeTransform transform;
  const auto copy = [&](const std::vector<double>& from, size_t size, double* to) {
    if (!from.empty() && from.size() != size) fail(fmt::format("node {} has a malformed transform", index));
    std::ranges::copy(from, to);
  };
  copy(node.translation, 3, transform.translation.data());
  copy(node.rotation, 4, transform.rotation.coeffs().data());
  copy(node.scale, 3, transform.scale.data());
  copy(node.matrix, 16, transform.matrix.data());
  return transform;
}

std::vector<int> GltfFile::lineage(int node) const {
  return lineage_of(path_, node, [&](int child) { return parent(child); });
}

Eigen::Affine3d GltfFile::world(int node) const {
  Eigen::Affine3d transform = Eigen::Affine3d::Identity();
  for (const int step : lineage(node)) transform = transform * local(step).affine();
  return transform;
}

}  // namespace lissom
