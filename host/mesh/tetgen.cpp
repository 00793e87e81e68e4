// TetGen's numbered lists of nodes and elements, and Vega's files, which hold the same lists.

#include <fmt/format.h>

#include "deploy/io/text.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {
namespace {

std::filesystem::path companion(std::filesystem::path path, const char* lower, const char* upper) {
  const bool capitals = path.extension() == ".NODE" || path.extension() == ".ELE";
  return path.replace_extension(capitals ? upper : lower);
}

/// Returns the number of the first node.
int read_node_list(TokenReader& nodes, Mesh& mesh) {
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
  nodes.skip_line();
  nodes.note_surplus("vertices", vertices, mesh.notes);
  return base;
}

/// The elements may count from another base than the nodes do, which shows when they use 0 or the count.
void read_element_list(TokenReader& elements, int node_base, Mesh& mesh) {
  const int vertices = mesh.vertex_count();
  const int count = elements.count("a tetrahedron count", kMaxElements);
  const int nodes =
      elements.line_has_more() ? elements.integer("a count of nodes per tetrahedron", 4, 10) : 4;
  if (nodes != 4 && nodes != 10) elements.fail(fmt::format("elements of {} nodes are not tetrahedra", nodes));
  if (count > 0 && vertices == 0) elements.fail("there are elements but no vertices");
  std::optional<int> base;
  for (int i = 0; i < count; ++i) {
    elements.skip_line();
    elements.number("a tetrahedron number");
    auto& tet = mesh.tets.emplace_back();
    for (int node = 0; node < nodes; ++node) {
      if (!elements.line_has_more()) elements.fail(fmt::format("a tetrahedron needs {} vertices", nodes));
      const int number =
          elements.integer("a vertex number", base.value_or(0), vertices - 1 + base.value_or(1));
      if (number == 0 || number == vertices) base = number == 0 ? 0 : 1;
      (node < 4 ? tet[node] : mesh.extra_nodes.emplace_back()) = number;
    }
  }
  elements.skip_line();
  elements.note_surplus("tetrahedra", count, mesh.notes);
  const int first = base.value_or(node_base);
  if (first != node_base)
    mesh.notes.push_back(fmt::format(
        "the nodes count from {}, but the elements were read as counting from {}", node_base, first));
  for (int& vertex : mesh.extra_nodes) vertex -= first;
  for (auto& tet : mesh.tets) {
    for (int& vertex : tet) vertex -= first;
  }
}

}  // namespace

Mesh read_tetgen(const std::filesystem::path& path) {
  Mesh mesh;
  TokenReader nodes(companion(path, ".node", ".NODE"));
  const int base = read_node_list(nodes, mesh);
  TokenReader elements(companion(path, ".ele", ".ELE"));
  read_element_list(elements, base, mesh);
  return mesh;
}

Mesh read_vega(const std::filesystem::path& path) {
  std::string text = read_text(path);
  std::ranges::replace(text, ',', ' ');
  TokenReader reader(path, std::move(text));
  // Either list may be in a file of its own, as TetGen wrote it.
  const auto with_list = [&](const auto& read) {
    if (!reader.accept("*include")) return read(reader);
    TokenReader included(path.parent_path() / reader.rest_of_line());
    return read(included);
  };
  Mesh mesh;
  int base = 1;
  for (std::string word = reader.keyword(); !word.empty(); word = reader.keyword()) {
    if (word == "*vertices") {
      if (mesh.vertex_count() > 0) reader.fail("a second *VERTICES section");
      base = with_list([&](TokenReader& list) { return read_node_list(list, mesh); });
    } else if (word == "*elements") {
      if (!mesh.tets.empty()) reader.fail("a second *ELEMENTS section");
      const std::string type = reader.keyword();
      if (type == "cubic") reader.fail("holds hexahedra (CUBIC elements); only tetrahedra can be simulated");
      if (!type.starts_with("tet")) reader.fail("unknown element type " + excerpt(type));
      with_list([&](TokenReader& list) { read_element_list(list, base, mesh); });
    }
    reader.skip_line();
  }
  return mesh;
}

}  // namespace lissom
