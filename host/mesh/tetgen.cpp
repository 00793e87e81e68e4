#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {
namespace {

std::filesystem::path companion(std::filesystem::path path, const char* lower, const char* upper) {
  const bool capitals = path.extension() == ".NODE" || path.extension() == ".ELE";
  return path.replace_extension(capitals ? upper : lower);
}

}  // namespace

Mesh read_tetgen(const std::filesystem::path& path) {
  Mesh mesh;
  TokenReader nodes(companion(path, ".node", ".NODE"));
  const int vertices = nodes.count("a vertex count", kMaxVertices);
  if (nodes.line_has_more()) nodes.integer("a dimension", 3, 3);
  mesh.positions.resize(3, vertices);
  int base = 0;
  for (int vertex = 0; vertex < vertices; ++vertex) {
    nodes.skip_line();  // attributes and boundary markers
    if (vertex == 0) {
      base = nodes.integer("a first vertex number", 0, 1);
    } else {
      nodes.integer("a vertex number", base + vertex, base + vertex);
    }
    mesh.positions.col(vertex) = nodes.point();
  }

  TokenReader elements(companion(path, ".ele", ".ELE"));
  mesh.tets.resize(elements.count("a tetrahedron count", kMaxElements));
  if (elements.line_has_more()) elements.integer("a count of nodes per tetrahedron", 4, 4);
  for (auto& tet : mesh.tets) {
    elements.skip_line();
    elements.number("a tetrahedron number");
    for (int& vertex : tet) {
      if (!elements.line_has_more()) elements.fail("a tetrahedron needs four vertices");
      vertex = elements.integer("a vertex number", base, base + vertices - 1) - base;
    }
  }
  return mesh;
}

}  // namespace lissom
