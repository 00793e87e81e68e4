#include "tests/support/gltf_rules.h"

#include <cstring>
#include <fstream>
#include <set>
#include <utility>

namespace lissom {
namespace {

using Node = nlohmann::json;

template <class Value>
double stored_at(const std::string& bytes, size_t at) {
  Value value{};
  std::memcpy(&value, &bytes.at(at + sizeof value - 1) + 1 - sizeof value, sizeof value);
  return value;
}

size_t component_bytes(int type) {
  return std::map<int, size_t>{{5120, 1}, {5121, 1}, {5122, 2}, {5123, 2}, {5125, 4}, {5126, 4}}.at(type);
}

double component_at(const std::string& bytes, size_t at, int type) {
  static const std::map<int, double (*)(const std::string&, size_t)> kReaders{
      {5120, stored_at<int8_t>},   {5121, stored_at<uint8_t>},  {5122, stored_at<int16_t>},
      {5123, stored_at<uint16_t>}, {5125, stored_at<uint32_t>}, {5126, stored_at<float>}};
  return kReaders.at(type)(bytes, at);
}

/// An index that is out of range throws, which counts as a broken rule too.
class RuleCheck {
 public:
  explicit RuleCheck(const CheckedGlb& glb) : glb_(glb), file_(glb.json) {}

  std::vector<std::string> run() {
    try {
      require(file_.at("asset").at("version") == "2.0", "the version is 2.0");
      check_values(file_);
      const auto used = file_.value("extensionsUsed", std::set<std::string>());
      require(std::ranges::includes(used, extensions_), "every extension is listed as used");
      require(std::ranges::includes(used, file_.value("extensionsRequired", std::set<std::string>())),
              "a required extension is used");
      for (size_t i = 0; i < all("accessors").size(); ++i) check_accessor(i);
      for (const Node& mesh : all("meshes")) {
        for (const Node& primitive : mesh.at("primitives")) check_primitive(mesh, primitive);
      }
      check_looks();
      check_nodes();
      for (const Node& animation : all("animations")) check_animation(animation);
    } catch (const std::exception& error) {
      broken_.emplace_back(error.what());
    }
    return broken_;
  }

 private:
  void require(bool holds, const std::string& rule) {
    if (!holds && std::ranges::count(broken_, rule) == 0) broken_.push_back(rule);
  }
  Node all(const char* kind) const { return file_.value(kind, Node::array()); }
  const Node& item(const char* kind, size_t index) const { return file_.at(kind).at(index); }
  bool is_required(const std::string& name) const {
    return file_.value("extensionsRequired", std::set<std::string>()).contains(name);
  }

  void check_values(const Node& value) {
    require(!value.is_null(), "nothing is null");
    if (!value.is_structured()) return;
    require(!value.is_array() || !value.empty(), "no array is empty");
    for (const auto& [key, inner] : value.items()) {
      if (key == "extensions") {
        for (const auto& extension : inner.items()) extensions_.insert(extension.key());
      }
      if (key != "extras" && !key.starts_with("VRM")) check_values(inner);
    }
  }

  void check_accessor(size_t index) {
    const Node& accessor = item("accessors", index);
    require(accessor.at("count") > 0, "an accessor has elements");
    if (!accessor.contains("bufferView") || accessor.contains("sparse")) return;
    const Node& view = item("bufferViews", accessor["bufferView"]);
    require((accessor.value("byteOffset", 0) + view.value("byteOffset", 0)) %
                    component_bytes(accessor.at("componentType")) ==
                0,
            "an accessor is aligned");
    const Eigen::MatrixXd values = glb_.values(index);
    require(values.allFinite(), "values are finite");
    for (int i = 0; accessor.contains("min") && !accessor.value("normalized", false) && i < values.rows();
         ++i) {
      require(accessor["min"].at(i).get<float>() == values.row(i).minCoeff() &&
                  accessor.at("max").at(i).get<float>() == values.row(i).maxCoeff(),
              "min and max are those of the data");
    }
  }

  void check_attribute(const std::string& name, size_t accessor, bool offset) {
    const Node& stored = item("accessors", accessor);
    require(name != "POSITION" || stored.contains("min"), "POSITION has bounds");
    require(stored.at("componentType") == 5126 || (name != "POSITION" && name != "NORMAL") ||
                is_required("KHR_mesh_quantization"),
            "positions and normals are floats");
    if (offset) return;
    const Eigen::MatrixXd values = glb_.values(accessor);
    if (name == "NORMAL")
      require((values.colwise().norm().array() - 1).abs().maxCoeff() < 0.01, "normals have unit length");
    if (name.starts_with("COLOR_"))
      require(values.minCoeff() >= 0 && values.maxCoeff() <= 1, "colours are from 0 to 1");
  }

  void check_uv_sets(const Node& material, const Node& attributes) {
    for (const auto& [key, inner] : material.items()) {
      if (!inner.is_object() || key == "extras") continue;
      check_uv_sets(inner, attributes);
      if (!key.ends_with("Texture")) continue;
      item("textures", inner.at("index"));
      require(attributes.contains("TEXCOORD_" + inner.value("texCoord", Node(0)).dump()),
              "a texture's UV set is there");
    }
  }

  void check_primitive(const Node& mesh, const Node& primitive) {
    const Node& attributes = primitive.at("attributes");
    const size_t count = item("accessors", attributes.at("POSITION")).at("count");
    const Node targets = primitive.value("targets", Node::array());
    require(!mesh.contains("weights") || mesh["weights"].size() == targets.size(),
            "there is a weight for each target");
    for (size_t i = 0; i <= targets.size(); ++i) {
      for (const auto& [name, accessor] : (i == 0 ? attributes : targets[i - 1]).items()) {
        require(item("accessors", accessor).at("count") == count, "attributes have one count");
        check_attribute(name, accessor, i > 0);
      }
    }
    if (primitive.contains("indices")) {
      const Eigen::MatrixXd indices = glb_.values(primitive["indices"]);
      require(indices.maxCoeff() < static_cast<double>(count), "indices are below the count");
      require(primitive.value("mode", 4) != 4 || indices.size() % 3 == 0, "triangles are whole");
    }
    if (primitive.contains("material")) check_uv_sets(item("materials", primitive["material"]), attributes);
    Eigen::RowVectorXd sums;
    for (int set = 0; attributes.contains("WEIGHTS_" + std::to_string(set)); ++set) {
      const Eigen::RowVectorXd own =
          glb_.values(attributes["WEIGHTS_" + std::to_string(set)]).colwise().sum();
      sums = set == 0 ? own : (sums + own).eval();
    }
    require(((sums.array() - 1).abs() < 0.005).all(), "skin weights sum to 1");
  }

  void check_looks() {
    const std::map<std::string, std::string> starts{
        {"image/png", "\x89PNG"}, {"image/jpeg", "\xFF\xD8"}, {"image/webp", "RIFF"}};
    for (const Node& image : all("images")) {
      require(image.contains("uri") != image.contains("bufferView"), "an image has a URI or a view");
      if (image.contains("bufferView"))
        require(glb_.view(image["bufferView"]).starts_with(starts.at(image.at("mimeType"))),
                "an image is of its type");
    }
    for (const Node& texture : all("textures")) {
      if (texture.contains("sampler")) item("samplers", texture["sampler"]);
      if (texture.contains("source"))
        require(item("images", texture["source"]).value("mimeType", "") != "image/webp",
                "a plain texture is PNG or JPEG");
      const Node extensions = texture.value("extensions", Node::object());
      for (const auto& [name, other] : extensions.items()) {
        item("images", other.at("source"));
        require(texture.contains("source") || is_required(name),
                "a texture without a fallback requires its extension");
      }
    }
    for (const Node& material : all("materials")) {
      for (const double value :
           material.value("/pbrMetallicRoughness/baseColorFactor"_json_pointer, Node::array()))
        require(value >= 0 && value <= 1, "a base colour is from 0 to 1");
    }
  }

  void check_skin(const Node& node) {
    const Node& skin = item("skins", node["skin"]);
    for (const size_t joint : skin.at("joints")) item("nodes", joint);
    if (skin.contains("inverseBindMatrices"))
      require(item("accessors", skin["inverseBindMatrices"]).at("count") >= skin["joints"].size(),
              "each joint has a bind matrix");
    for (const Node& primitive : item("meshes", node.at("mesh")).at("primitives"))
      require(glb_.values(primitive.at("attributes").at("JOINTS_0")).maxCoeff() <
                  static_cast<double>(skin["joints"].size()),
              "joints are in their skin");
  }

  void check_nodes() {
    std::set<size_t> children;
    for (const Node& node : all("nodes")) {
      for (const size_t child : node.value("children", Node::array()))
        require(!item("nodes", child).is_null() && children.insert(child).second, "a node has one parent");
      if (node.contains("mesh")) item("meshes", node["mesh"]);
      if (node.contains("skin")) check_skin(node);
      if (node.contains("rotation"))
        require(
            std::abs(Eigen::Vector4d(node["rotation"].get<std::array<double, 4>>().data()).norm() - 1) < 0.01,
            "a rotation has unit length");
    }
    for (const Node& scene : all("scenes")) {
      for (const size_t root : scene.at("nodes")) require(!children.contains(root), "a scene lists roots");
    }
  }

  void check_animation(const Node& animation) {
    std::set<Node> targets;
    for (const Node& channel : animation.at("channels")) {
      const Node& sampler = animation.at("samplers").at(channel.at("sampler").get<size_t>());
      const Node& node = item("nodes", channel.at("target").at("node"));
      const std::string path = channel["target"].at("path");
      require(targets.insert(channel["target"]).second, "a property has one channel");
      require(path == "weights" || !node.contains("matrix"), "an animated node has no matrix");
      const Eigen::RowVectorXd times = glb_.values(sampler.at("input"));
      require(item("accessors", sampler["input"]).contains("min") && times[0] >= 0 &&
                  std::adjacent_find(times.begin(), times.end(), std::greater_equal{}) == times.end(),
              "key times rise, and have bounds");
      const bool cubic = sampler.value("interpolation", "") == "CUBICSPLINE";
      const size_t each =
          path == "weights" ? item("meshes", node.at("mesh")).at("primitives").at(0).at("targets").size() : 1;
      const Eigen::MatrixXd keys = glb_.values(sampler.at("output"));
      require(std::cmp_equal(keys.cols(), (cubic ? 3 : 1) * each * times.size()),
              "there is a value for each key");
      if (path == "rotation" && !cubic)
        require((keys.colwise().norm().array() - 1).abs().maxCoeff() < 0.01, "a rotation has unit length");
    }
  }

  const CheckedGlb& glb_;
  const Node& file_;
  std::set<std::string> extensions_;
  std::vector<std::string> broken_;
};

}  // namespace

CheckedGlb::CheckedGlb(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  const std::string bytes(std::istreambuf_iterator<char>(file), {});
  const auto word = [&](size_t at) { return static_cast<size_t>(stored_at<uint32_t>(bytes, at)); };
  const size_t second = 20 + word(12);
  json = Node::parse(bytes.substr(20, word(12)));
  binary_ = bytes.substr(second + 8);
  sound_container_ = bytes.starts_with("glTF") && word(4) == 2 && word(8) == bytes.size() &&
                     second % 4 == 0 && bytes.size() % 4 == 0 && word(second) == binary_.size() &&
                     json.at("buffers").size() == 1 &&
                     binary_.size() - json["buffers"][0].at("byteLength").get<size_t>() < 4;
}

std::vector<std::string> CheckedGlb::broken_rules() const {
  return sound_container_ ? RuleCheck(*this).run() : std::vector<std::string>{"the chunks fit the header"};
}

std::string CheckedGlb::view(size_t index) const {
  const Node& view = json.at("bufferViews").at(index);
  return binary_.substr(view.value("byteOffset", 0), view.at("byteLength"));
}

Eigen::MatrixXd CheckedGlb::values(size_t index) const {
  const Node& accessor = json.at("accessors").at(index);
  const std::string bytes = view(accessor.at("bufferView"));
  const int type = accessor.at("componentType");
  const size_t rows =
      std::map<std::string, size_t>{{"SCALAR", 1}, {"VEC2", 2}, {"VEC3", 3}, {"VEC4", 4}, {"MAT4", 16}}.at(
          accessor.at("type"));
  const size_t size = component_bytes(type), first = accessor.value("byteOffset", 0);
  const size_t stride =
      json["bufferViews"][accessor["bufferView"].get<size_t>()].value("byteStride", rows * size);
  const double full =
      accessor.value("normalized", false) ? std::exp2(8 * size - size_t{type % 2 == 0}) - 1 : 1;
  Eigen::MatrixXd result(rows, accessor.at("count").get<size_t>());
  for (size_t i = 0; std::cmp_less(i, result.size()); ++i)
    result.data()[i] = component_at(bytes, first + i / rows * stride + i % rows * size, type) / full;
  return result;
}

}  // namespace lissom
