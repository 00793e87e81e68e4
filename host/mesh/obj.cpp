// Read with TokenReader rather than tinyobjloader, which turns a malformed coordinate into 0 without a word.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "deploy/io/text.h"
#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {
namespace {

/// From 1-based, or negative for counting back.
std::optional<int> obj_index(std::string_view text, size_t count) {
  const double index = parse_number(text).value_or(0);
  if (index == 0 || index != std::floor(index) || std::abs(index) > static_cast<double>(count))
    return std::nullopt;
  return static_cast<int>(index < 0 ? static_cast<double>(count) + index : index - 1);
}

class ObjReader {
 public:
  explicit ObjReader(const std::filesystem::path& path) : path_(path), reader_(path), builder_(path) {}

  Mesh read() {
    for (std::string word = reader_.keyword(); !word.empty(); word = reader_.keyword()) {
      if (word == "v") {
        read_vertex();
      } else if (word == "vt") {
        const double u = reader_.any_number("a texture coordinate", kFloat64);
        const double v = reader_.line_has_more() ? reader_.any_number("a texture coordinate", kFloat64) : 0;
        uvs_.push_back({static_cast<float>(u), static_cast<float>(v)});
      } else if (word == "f") {
        read_corners(3);
        builder_.add_polygon(corners_, corner_uvs_, material_);
      } else if (word == "l") {
        read_corners(2);
        builder_.add_line(corners_);
      } else if (word == "mtllib") {
        read_libraries(reader_.rest_of_line());
      } else if (word == "usemtl") {
        material_ = material_named(std::string(reader_.rest_of_line()));
      } else {
        refuse_if_geometry(word);
      }
      reader_.skip_line();
    }
    return builder_.finish();
  }

 private:
  std::vector<SurfaceMaterial>& materials() { return builder_.mesh.appearance.materials; }

  /// Skipping a record that was meant as a vertex would shift every index after it.
  void refuse_if_geometry(std::string_view word) const {
    if (word == "surf" || word == "curv")
      reader_.fail("free-form curves and surfaces are not supported; export polygons");
    const std::string_view bare = trim(word, "\"\xEF\xBB\xBF");
    const std::string_view record = bare.substr(0, bare.find_first_of(",;\""));
    if (record == "v" || record == "f" || record == "l")
      reader_.fail(excerpt(word) + " is not an OBJ record; its fields must be separated by plain spaces");
  }

  void read_vertex() {
    if (!reader_.line_has_more()) reader_.fail("a vertex needs three coordinates");
    builder_.add_point(reader_.point());
    std::vector<float> rest;
    while (reader_.line_has_more())
      rest.push_back(static_cast<float>(reader_.any_number("a weight or colour", kFloat64)));
    if (rest.size() >= 3)
      builder_.set_loose_colour({rest[0], rest[1], rest[2], rest.size() > 3 ? rest[3] : -1});
  }

  void read_corners(size_t fewest) {
    corners_.clear();
    corner_uvs_.clear();
    while (reader_.line_has_more()) {
      const std::string_view token = reader_.next();
      const std::vector<std::string_view> parts = split(token, '/');
      const std::optional<int> vertex = obj_index(parts[0], builder_.point_count());
      if (!vertex)
        reader_.fail(
            fmt::format("{} is not one of the {} vertices so far", excerpt(token), builder_.point_count()));
      corners_.push_back(*vertex);
      if (const auto uv = obj_index(parts.size() > 1 ? parts[1] : "", uvs_.size()))
        corner_uvs_.push_back(uvs_[*uv]);
    }
    if (corners_.size() < fewest)
      reader_.fail(fmt::format("this element needs at least {} vertices", fewest));
    if (corner_uvs_.size() != corners_.size()) corner_uvs_.clear();
  }

  int material_named(const std::string& name) {
    const auto [entry, fresh] = material_numbers_.try_emplace(name, materials().size());
    if (fresh) materials().push_back({.name = name});
    return entry->second;
  }

  /// Several may share the line, but one name with spaces is far more common.
  void read_libraries(std::string_view line) {
    std::error_code unknown;
    const bool several = !std::filesystem::exists(path_.parent_path() / line, unknown) &&
                         lower_case(line).find(".mtl ") != std::string::npos;
    for (const std::string_view name : several ? words(line) : std::vector{trim(line, "\"")}) {
      std::string file(name);
      std::ranges::replace(file, '\\', '/');
      if (!libraries_.insert(file).second) continue;
      for (SurfaceMaterial& material :
           read_material_library(path_.parent_path() / file, builder_.mesh.notes)) {
        const int number = material_named(material.name);
        materials()[number] = std::move(material);
      }
    }
  }

  std::filesystem::path path_;
  TokenReader reader_;
  MeshBuilder builder_;
  std::vector<Uv> uvs_;
  std::vector<int> corners_;
  std::vector<Uv> corner_uvs_;
  int material_ = -1;
  std::map<std::string, int> material_numbers_;
  std::set<std::string> libraries_;
};

}  // namespace

Mesh read_obj(const std::filesystem::path& path) { return ObjReader(path).read(); }

}  // namespace lissom
