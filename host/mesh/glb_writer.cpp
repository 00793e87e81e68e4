#include "host/mesh/glb_writer.h"

#include <set>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "host/mesh/glb_container.h"
#include "host/mesh/gltf_extensions.h"

namespace lissom {
namespace {

void find_extensions(const nlohmann::json& value, std::set<std::string>& names) {
  if (!value.is_structured()) return;
  for (const auto& [key, item] : value.items()) {
    if (key == "extras") continue;
    find_extensions(item, names);
    if (key != "extensions" || !item.is_object()) continue;
    for (const auto& extension : item.items()) names.insert(extension.key());
  }
}

/// Adds those that came with other files' materials, and takes out those that were decoded.
void declare_extensions(nlohmann::json& file) {
  std::set<std::string> held;
  find_extensions(file, held);
  for (const std::string key : {"extensionsUsed", "extensionsRequired"}) {
    std::vector<std::string> names;
    const auto add = [&](const std::string& name) {
      if (std::ranges::count(names, name) == 0 && (held.contains(name) || !is_decoded_extension(name)))
        names.push_back(name);
    };
    for (const nlohmann::json& name : file[key]) {
      if (name.is_string()) add(name);
    }
    if (key == "extensionsUsed") std::ranges::for_each(held, add);
    file[key] = names.empty() ? nlohmann::json() : nlohmann::json(names);
  }
}

}  // namespace

GlbWriter::GlbWriter()
    : json({{"asset", {{"version", "2.0"}, {"generator", "Lissom"}}},
            {"scene", 0},
            {"scenes", {nlohmann::json::object()}}}) {}

GlbWriter::GlbWriter(const GltfFile& source) : json(source.json) {
  std::vector<size_t> starts;
  for (const tinygltf::Buffer& buffer : source.model.buffers) {
    starts.push_back(binary_.size());
    binary_.append(buffer.data.begin(), buffer.data.end());
    binary_.resize((binary_.size() + 3) / 4 * 4);
  }
  for (size_t i = 0; i < source.model.bufferViews.size(); ++i) {
    const tinygltf::BufferView& view = source.model.bufferViews[i];
    if (view.buffer > 0)
      json["bufferViews"][i].update({{"buffer", 0}, {"byteOffset", starts[view.buffer] + view.byteOffset}});
  }
  for (size_t i = 0; i < source.model.images.size(); ++i) {
    const tinygltf::Image& image = source.model.images[i];
    if (image.bufferView < 0)
      embed_image(std::string(image.image.begin(), image.image.end()), json["images"][i]);
  }
  if (!source.model.scenes.empty()) return;
  json["scene"] = 0;
  json["scenes"] = {nlohmann::json::object()};
  for (int node = 0; node < std::ssize(source.model.nodes); ++node) {
    if (source.parent(node) < 0) json["scenes"][0]["nodes"].push_back(node);
  }
}

int GlbWriter::append(const std::string& list, nlohmann::json item) {
  json[list].push_back(std::move(item));
  return static_cast<int>(json[list].size()) - 1;
}

int GlbWriter::add_node(nlohmann::json node, int parent) {
  const int number = append("nodes", std::move(node));
  (parent < 0 ? json["scenes"][std::max(json.value("scene", 0), 0)]["nodes"]
              : json["nodes"][parent]["children"])
      .push_back(number);
  return number;
}

int GlbWriter::add_view(std::span<const std::byte> bytes, int target) {
  nlohmann::json view{{"buffer", 0}, {"byteOffset", binary_.size()}, {"byteLength", bytes.size()}};
  if (target != 0) view["target"] = target;
  binary_.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  binary_.resize((binary_.size() + 3) / 4 * 4);
  return append("bufferViews", std::move(view));
}

int GlbWriter::add_floats(const Eigen::MatrixXf& values, int target) {
  const Eigen::Index rows = values.rows();
  nlohmann::json accessor{
      {"bufferView", add_view(std::as_bytes(std::span(values.data(), values.size())), target)},
      {"componentType", TINYGLTF_COMPONENT_TYPE_FLOAT},
      {"type", rows == 1    ? "SCALAR"
               : rows == 16 ? "MAT4"
                            : "VEC" + std::to_string(rows)},
      {"count", values.cols()}};
  for (const auto& row : values.rowwise()) {
    accessor["min"].push_back(row.minCoeff());
    accessor["max"].push_back(row.maxCoeff());
  }
  return append("accessors", std::move(accessor));
}

int GlbWriter::add_indices(std::span<const int> indices) {
  return append("accessors",
                {{"bufferView", add_view(std::as_bytes(indices), TINYGLTF_TARGET_ELEMENT_ARRAY_BUFFER)},
                 {"componentType", TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT},
                 {"type", "SCALAR"},
                 {"count", indices.size()}});
}

int GlbWriter::add_joints(std::span<const uint16_t> joints) {
  return append("accessors", {{"bufferView", add_view(std::as_bytes(joints), TINYGLTF_TARGET_ARRAY_BUFFER)},
                              {"componentType", TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT},
                              {"type", "VEC4"},
                              {"count", joints.size() / 4}});
}

void GlbWriter::embed_image(std::string_view bytes, nlohmann::json& image) {
  image.erase("bufferView");
  if (bytes.empty()) return;  // a file that was not found keeps its name
  if (const std::string format = image_format(bytes); !format.empty()) image["mimeType"] = "image/" + format;
  image["bufferView"] = add_view(std::as_bytes(std::span(bytes)), 0);
  image.erase("uri");
}

std::string GlbWriter::bytes() const {
  nlohmann::json file = json;
  nlohmann::json buffer = file["buffers"].empty() ? nlohmann::json::object() : file["buffers"][0];
  buffer.erase("uri");
  buffer.erase("extensions");
  buffer["byteLength"] = binary_.size();
  file["buffers"] = binary_.empty() ? nlohmann::json() : nlohmann::json::array({buffer});
  declare_extensions(file);
  std::erase_if(file.get_ref<nlohmann::json::object_t&>(),
                [](const auto& entry) { return entry.second.is_null(); });
  // The name of a material or a clip may come from a file in any encoding.
  return join_glb(
      {.json = file.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), .binary = binary_});
}

void GlbWriter::write(const std::filesystem::path& path) const {
  if (binary_.size() > kMaxFileBytes) throw InputError(path, "would be larger than the limit of 2 GiB");
  write_file(path, bytes());
}

}  // namespace lissom
