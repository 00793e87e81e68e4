#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {

Mesh read_off(const std::filesystem::path& path) {
  TokenReader reader(path);
  // The keyword is optional. Its prefixes announce more values after each vertex's coordinates.
  for (const char* keyword : {"off", "coff", "noff", "cnoff", "stoff", "stcoff", "stnoff", "stcnoff"}) {
    if (reader.accept(keyword)) break;
  }
  const int vertices = reader.count("a vertex count", kMaxVertices);
  const int faces = reader.count("a face count", kMaxElements);
  MeshBuilder builder(path);
  for (int i = 0; i < vertices; ++i) {
    reader.skip_line();
    builder.add_point(reader.point());
  }
  for (int i = 0; i < faces; ++i) {
    reader.skip_line();
    std::vector<int> corners(reader.count("a face's size", kMaxVertices));
    for (int& corner : corners) {
      if (!reader.line_has_more()) reader.fail("the face has fewer vertices than it declares");
      corner = reader.integer("a vertex number", 0, vertices - 1);
    }
    if (corners.size() == 2) builder.add_line(corners);
    if (corners.size() > 2) builder.add_polygon(corners);
  }
  return builder.finish();
}

}  // namespace lissom
