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
    } else if (word == "quadrilaterals") {
      std::vector<std::array<int, 4>> quads;
      read_cells(reader, mesh.vertex_count(), quads);
      for (const auto& [a, b, c, d] : quads)
        mesh.triangles.insert(mesh.triangles.end(), {{a, b, c}, {a, c, d}});
      if (!quads.empty())
        mesh.notes.push_back(std::to_string(quads.size()) + " quads were split into triangles");
    } else if (word == "tetrahedrap2") {
      std::vector<std::array<int, 10>> tets;
      read_cells(reader, mesh.vertex_count(), tets);
      for (const auto& nodes : tets) {
        mesh.tets.push_back({nodes[0], nodes[1], nodes[2], nodes[3]});
        mesh.extra_nodes.insert(mesh.extra_nodes.end(), nodes.begin() + 4, nodes.end());
      }
    } else if (word.starts_with("hexahedra") || word.starts_with("prisms") || word.starts_with("pyramids")) {
      if (reader.count("an element count", kMaxElements) > 0) {
        reader.fail("holds " + word + "; only tetrahedra can be simulated");
      }
    }
  }
  if (!mesh.tets.empty()) mesh.triangles.clear();  // often every face, interior ones too
  return mesh;
}

}  // namespace lissom
