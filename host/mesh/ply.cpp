// PLY surfaces and strands, as text or binary.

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
    std::vector<PlyElement> elements = read_header();
    for (PlyElement& element : elements) {
      for (int i = 0; i < element.count && !element.properties.empty(); ++i) {
        for (PlyProperty& property : element.properties) {
          property.values.resize(
              property.length_type ? reader_.count("a list's length", INT_MAX, *property.length_type) : 1);
          for (double& value : property.values) value = reader_.any_number("a value", property.type);
        }
        if (element.name == "vertex") add_vertex(element);
        if (element.name == "face") add_face(element);
        if (element.name == "tristrips") add_strips(element);
        if (element.name == "strand") segments_.push_back(index(element, {"nsegs"}));
        if (element.name == "edge")
          edges_.push_back({index(element, {"vertex1"}), index(element, {"vertex2"})});
      }
    }
    if (const auto last = std::ranges::find_if(elements.rbegin(), elements.rend(), &PlyElement::count);
        last != elements.rend())
      reader_.note_surplus(
          last->name == "vertex" ? "vertices" : last->name + (last->name.ends_with('s') ? "" : "s"),
          last->count, builder_.mesh.notes, 4);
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
        builder_.mesh.appearance.materials.push_back(
            {.name = "texture", .texture = read_texture(image, builder_.mesh.notes)});
        ++textures_;
      } else if (word.ends_with("element") ||
                 word.ends_with("property")) {  // skipping it would shift all the data
        reader_.fail(excerpt(word) + " is not a PLY keyword");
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
    if (const std::optional<Colour> colour = colour_of(vertex)) builder_.set_colour(*colour);
  }

  /// PLY's are sRGB.
  std::optional<Colour> colour_of(const PlyElement& element) const {
    const PlyProperty* red = element.find({"red", "diffuse_red", "r"});
    const PlyProperty* green = element.find({"green", "diffuse_green", "g"});
    const PlyProperty* blue = element.find({"blue", "diffuse_blue", "b"});
    if (red == nullptr || green == nullptr || blue == nullptr) return std::nullopt;
    const auto share = [](const PlyProperty* channel) {
      if (channel == nullptr) return -1.0F;
      const bool wide = channel->type.kind == ScalarType::kUnsigned && channel->type.bytes == 2;
      return static_cast<float>(channel->values[0] / (channel->type.kind == ScalarType::kReal ? 1
                                                      : wide                                  ? 65535
                                                                                              : 255));
    };
    Colour colour = unit_colour({share(red), share(green), share(blue), share(element.find({"alpha", "a"}))},
                                std::max({share(red), share(green), share(blue)}));
    for (float& value : std::span(colour).first(3)) value = std::pow(value, 2.2F);
    return colour;
  }

  /// Empty unless all have some.
  std::vector<Uv> uvs_at(std::span<const int> corners) const {
    std::vector<Uv> uvs;
    for (const int corner : corners) {
      if (corner >= std::ssize(vertex_uvs_)) return {};
      uvs.push_back(vertex_uvs_[corner]);
    }
    return uvs;
  }

  int material_of(const PlyElement& face) {
    if (textures_ > 0)
      return face.find({"texnumber"}) == nullptr
                 ? 0
                 : static_cast<int>(
                       std::fmin(std::fmax(required(face, {"texnumber"})[0], -1), textures_ - 1));
    const std::optional<Colour> colour = colour_of(face);
    return colour ? builder_.material_of(*colour) : -1;
  }

  void add_face(const PlyElement& face) {
    std::vector<int> corners;
    for (const double value : required(face, {"vertex_indices", "vertex_index"}))
      corners.push_back(reader_.to_integer(value, "a vertex number", 0, kMaxVertices));
    std::vector<Uv> uvs = uvs_at(corners);
    if (const PlyProperty* own = face.find({"texcoord"});
        own != nullptr && own->values.size() >= 2 * corners.size()) {
      uvs.resize(corners.size());
      for (size_t i = 0; i < 2 * corners.size(); ++i) uvs[i / 2][i % 2] = static_cast<float>(own->values[i]);
    }
    builder_.add_polygon(corners, uvs, material_of(face));
  }

  /// -1 starts a new one.
  void add_strips(const PlyElement& strips) {
    std::vector<std::vector<int>> all(1);
    for (const double value : required(strips, {"vertex_indices", "vertex_index"})) {
      const int vertex = reader_.to_integer(value, "a vertex number", -1, kMaxVertices);
      vertex < 0 ? all.push_back({}) : all.back().push_back(vertex);
    }
    for (const std::vector<int>& strip : all)
      MeshBuilder::for_each_in_strip(
          strip, [&](const Face& face) { builder_.add_polygon(face, uvs_at(face), material_of(strips)); });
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
  int textures_ = 0;  // the first materials
  std::vector<Uv> vertex_uvs_;
  std::vector<int> segments_;
  std::vector<Polyline> edges_;
};

}  // namespace

Mesh read_ply(const std::filesystem::path& path) { return PlyReader(path).read(); }

}  // namespace lissom
