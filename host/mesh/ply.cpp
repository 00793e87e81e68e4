// PLY surfaces and strands, as text or binary. Assimp reads neither strands nor edges.

#include <algorithm>
#include <climits>

#include "deploy/io/files.h"
#include "deploy/io/text.h"
#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {
namespace {

struct PlyProperty {
  std::optional<ScalarType> length_type;  // of a list
  ScalarType type;
  std::string name;
  std::vector<double> values;  // in the current record
};

struct PlyElement {
  std::string name;
  int count;
  std::vector<PlyProperty> properties;

  const PlyProperty* find(std::initializer_list<std::string_view> names) const {
    const auto found = std::ranges::find_first_of(properties, names, {}, &PlyProperty::name);
    return found == properties.end() || found->values.empty() ? nullptr : &*found;
  }
};

class PlyReader {
 public:
  explicit PlyReader(const std::filesystem::path& path)
      : path_(path), reader_(path, read_file(path)), builder_(path) {}

  Mesh read() {
    for (PlyElement& element : read_header()) {
      for (int i = 0; i < element.count && !element.properties.empty(); ++i) {
        for (PlyProperty& property : element.properties) {
          property.values.resize(
              property.length_type ? reader_.count("a list's length", INT_MAX, *property.length_type) : 1);
          for (double& value : property.values) value = reader_.any_number("a value", property.type);
        }
        if (element.name == "vertex") add_vertex(element);
        if (element.name == "face") add_face(element);
        if (element.name == "strand") segments_.push_back(index(element, {"nsegs"}));
        if (element.name == "edge")
          edges_.push_back({index(element, {"vertex1"}), index(element, {"vertex2"})});
      }
    }
    add_strands();
    return builder_.finish();
  }

 private:
  std::vector<PlyElement> read_header() {
    if (reader_.keyword() != "ply") reader_.fail("not a PLY file: it must start with 'ply'");
    std::vector<PlyElement> elements;
    std::string format;
    for (std::string word = reader_.keyword(); word != "end_header"; word = reader_.keyword()) {
      if (word.empty()) reader_.fail("the header has no end_header");
      if (word == "format") {
        format = reader_.keyword();
      } else if (word == "element") {
        const std::string name = reader_.keyword();
        elements.push_back(
            {.name = name,
             .count = reader_.count("a count", name == "vertex" ? kMaxVertices : kMaxElements)});
      } else if (word == "property") {
        if (elements.empty()) reader_.fail("a property comes before any element");
        const auto length_type = reader_.accept("list") ? std::optional(reader_.scalar_type()) : std::nullopt;
        elements.back().properties.push_back(
            {.length_type = length_type, .type = reader_.scalar_type(), .name = reader_.keyword()});
      } else if (word == "comment" && reader_.accept("texturefile")) {
        const std::filesystem::path image = path_.parent_path() / reader_.rest_of_line();
        builder_.mesh.appearance.materials = {
            {.name = "texture", .colour = {1, 1, 1, 1}, .texture = read_texture(image, builder_.mesh.notes)}};
      }
      reader_.skip_line();
    }
    const std::map<std::string, ByteOrder> orders{{"ascii", ByteOrder::kText},
                                                  {"binary_little_endian", ByteOrder::kLittleEndian},
                                                  {"binary_big_endian", ByteOrder::kBigEndian}};
    if (!orders.contains(format)) reader_.fail("unknown PLY format " + excerpt(format));
    reader_.end_line();
    reader_.order = orders.at(format);
    return elements;
  }

  const std::vector<double>& required(const PlyElement& element,
                                      std::initializer_list<std::string_view> names) const {
    const PlyProperty* property = element.find(names);
    if (property == nullptr) reader_.fail("a " + element.name + " has no " + excerpt(*names.begin()));
    return property->values;
  }

  int index(const PlyElement& element, std::initializer_list<std::string_view> names) const {
    return reader_.to_integer(required(element, names)[0], "a whole number", 0, kMaxVertices);
  }

  void add_vertex(const PlyElement& vertex) {
    builder_.add_point({required(vertex, {"x"})[0], required(vertex, {"y"})[0], required(vertex, {"z"})[0]});
    if (vertex.find({"s", "u", "texture_u"}) != nullptr) {
      vertex_uvs_.push_back({static_cast<float>(required(vertex, {"s", "u", "texture_u"})[0]),
                             static_cast<float>(required(vertex, {"t", "v", "texture_v"})[0])});
    }
    if (const PlyProperty* red = vertex.find({"red"})) {
      const double full = red->type.kind == ScalarType::kReal ? 1 : std::exp2(8 * red->type.bytes) - 1;
      const auto linear = [&](std::string_view name) {
        return static_cast<float>(std::pow(required(vertex, {name})[0] / full, 2.2));
      };
      builder_.mesh.appearance.colours.push_back({linear("red"), linear("green"), linear("blue"), 1});
    }
  }

  void add_face(const PlyElement& face) {
    std::vector<int> corners;
    std::vector<Uv> uvs;
    const PlyProperty* own_uvs = face.find({"texcoord"});
    for (const double value : required(face, {"vertex_indices", "vertex_index"})) {
      const size_t at = 2 * corners.size();
      const size_t vertex =
          corners.emplace_back(reader_.to_integer(value, "a vertex number", 0, kMaxVertices));
      if (own_uvs != nullptr && at + 1 < own_uvs->values.size()) {
        uvs.push_back({static_cast<float>(own_uvs->values[at]), static_cast<float>(own_uvs->values[at + 1])});
      } else if (vertex < vertex_uvs_.size()) {
        uvs.push_back(vertex_uvs_[vertex]);
      }
    }
    if (uvs.size() != corners.size()) uvs.clear();
    builder_.add_polygon(corners, uvs, 0);
  }

  /// Strands take the vertices in order. Without them, edges are joined.
  void add_strands() {
    int next = 0;
    for (const int segments : segments_) {
      if (segments >= builder_.point_count() - next)
        reader_.fail("the strands need more vertices than there are");
      Polyline strand;
      while (std::ssize(strand) <= segments) strand.push_back(next++);
      if (segments > 0) builder_.mesh.strands.push_back(std::move(strand));
    }
    if (!segments_.empty()) return;
    for (Polyline& edge : edges_) builder_.add_line(std::move(edge));
  }

  std::filesystem::path path_;
  TokenReader reader_;
  MeshBuilder builder_;
  std::vector<Uv> vertex_uvs_;
  std::vector<int> segments_;
  std::vector<Polyline> edges_;
};

}  // namespace

Mesh read_ply(const std::filesystem::path& path) { return PlyReader(path).read(); }

}  // namespace lissom
