#include "deploy/io/text.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {
namespace {

template <size_t Corners>
void read_cells(TokenReader& reader, int vertices, std::vector<std::array<int, Corners>>& cells) {
  if (vertices == 0) reader.fail("elements come before any Vertices section");
  const int count = reader.count("an element count", kMaxElements);
  for (int i = 0; i < count; ++i) {
    for (int& vertex : cells.emplace_back()) vertex = reader.integer("a vertex number", 1, vertices) - 1;
    reader.number("a reference");
  }
}

}  // namespace

Mesh read_medit(const std::filesystem::path& path) {
  Mesh mesh;
  TokenReader reader(path);
  if (lower_case(reader.next()) != "meshversionformatted") {
    reader.fail("not a Medit mesh: it must start with MeshVersionFormatted");
  }
  // Sections that are not read hold only numbers, so they pass through this loop unmatched.
  for (std::string word = lower_case(reader.next()); !word.empty() && word != "end";
       word = lower_case(reader.next())) {
    if (word == "dimension") {
      reader.integer("a dimension", 3, 3);
    } else if (word == "vertices") {
      if (mesh.vertex_count() > 0) reader.fail("a second Vertices section");
      mesh.positions.resize(3, reader.count("a vertex count", kMaxVertices));
      for (auto position : mesh.positions.colwise()) {
        position = reader.point();
        reader.number("a reference");
      }
    } else if (word == "tetrahedra") {
      read_cells(reader, mesh.vertex_count(), mesh.tets);
    } else if (word == "triangles") {
      read_cells(reader, mesh.vertex_count(), mesh.triangles);
    } else if (word == "hexahedra" || word == "prisms" || word == "pyramids" || word == "tetrahedrap2") {
      if (reader.count("an element count", kMaxElements) > 0) {
        reader.fail("holds " + word + "; only linear tetrahedra can be simulated");
      }
    }
  }
  if (!mesh.tets.empty()) mesh.triangles.clear();  // often every face, interior ones too
  return mesh;
}

}  // namespace lissom
