#include "deploy/io/text.h"
#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {
namespace {

std::optional<CellType> medit_cell_type(const std::string& section) {
  using enum CellType::Shape;
  static const std::map<std::string, CellType> kTypes{
      {"edges", {.shape = kLine, .nodes = 2}},
      {"edgesp2", {.shape = kLine, .nodes = 3, .corners = 2}},
      {"edgesp3", {.shape = kLine, .nodes = 4, .corners = 2}},
      {"triangles", {.shape = kPolygon, .nodes = 3}},
      {"trianglesp2", {.shape = kPolygon, .nodes = 6, .corners = 3}},
      {"trianglesp3", {.shape = kPolygon, .nodes = 10, .corners = 3}},
      {"trianglesp4", {.shape = kPolygon, .nodes = 15, .corners = 3}},
      {"quadrilaterals", {.shape = kPolygon, .nodes = 4}},
      {"quadrilateralsq2", {.shape = kPolygon, .nodes = 9, .corners = 4}},
      {"quadrilateralsq3", {.shape = kPolygon, .nodes = 16, .corners = 4}},
      {"tetrahedra", {.shape = kTet, .nodes = 4}},
      {"tetrahedrap2", {.shape = kTet, .nodes = 10, .corners = 4}},
      {"tetrahedrap3", {.shape = kTet, .nodes = 20, .corners = 4}},
      {"tetrahedrap4", {.shape = kTet, .nodes = 35, .corners = 4}}};
  const auto found = kTypes.find(section);
  return found == kTypes.end() ? std::nullopt : std::optional(found->second);
}

void read_medit_vertices(TokenReader& reader, int dimensions, MeshBuilder& builder) {
  if (builder.point_count() > 0) reader.fail("a second Vertices section");
  const int count = reader.count("a vertex count", kMaxVertices);
  for (int i = 0; i < count; ++i) {
    builder.add_point(dimensions == 3
                          ? reader.point()
                          : Eigen::Vector3d{reader.number("a coordinate"), reader.number("a coordinate"), 0});
    reader.number("a reference");
  }
  reader.note_surplus("vertices", count, builder.mesh.notes);
}

void read_medit_cells(TokenReader& reader, const std::string& section, const CellType& type,
                      MeshBuilder& builder) {
  const int count = reader.count("an element count", kMaxElements);
  if (count > 0 && builder.point_count() == 0) reader.fail("elements come before any Vertices section");
  std::vector<int> nodes(type.nodes);
  for (int i = 0; i < count; ++i) {
    for (int& node : nodes) node = reader.integer("a vertex number", 1, builder.point_count()) - 1;
    reader.number("a reference");
    builder.add_cell(type, nodes);
  }
  reader.note_surplus(section, count, builder.mesh.notes);
}

}  // namespace

Mesh read_medit(const std::filesystem::path& path) {
  TokenReader reader(path);
  if (reader.keyword() != "meshversionformatted")
    reader.fail("not a Medit mesh: it must start with MeshVersionFormatted");
  MeshBuilder builder(path);
  int dimensions = 3;
  // Sections that are not read hold only numbers, so they pass through this loop unmatched.
  for (std::string word = reader.keyword(); !word.empty() && word != "end"; word = reader.keyword()) {
    if (word == "dimension") {
      dimensions = reader.integer("a dimension", 2, 3);
    } else if (word == "vertices") {
      read_medit_vertices(reader, dimensions, builder);
    } else if (const std::optional<CellType> type = medit_cell_type(word)) {
      read_medit_cells(reader, word, *type, builder);
    } else if (word.starts_with("hexahedra") || word.starts_with("prisms") || word.starts_with("pyramids")) {
      if (reader.count("an element count", kMaxElements) > 0)
        reader.fail("holds " + word + "; only tetrahedra can be simulated");
    }
  }
  return builder.finish();
}

}  // namespace lissom
