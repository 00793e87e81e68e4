#include <utility>

#include "deploy/io/files.h"
#include "deploy/io/text.h"
#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {

Mesh read_stl(const std::filesystem::path& path) {
  constexpr size_t kTitleBytes = 80;
  constexpr size_t kFacetBytes = 50;
  std::string bytes = read_file(path);
  // Binary files may start with "solid" too, but their facet count is never all text.
  const bool sized = bytes.size() >= kTitleBytes + 4 &&
                     kUint32.decode(&bytes[kTitleBytes], false) * kFacetBytes + kTitleBytes + 4 ==
                         static_cast<double>(bytes.size());
  const bool binary =
      sized ||
      (!has_byte_order_mark(bytes) &&
       bytes.substr(0, kTitleBytes + kFacetBytes).find_first_of(std::string("\0\1\xFF", 3), kTitleBytes) !=
           std::string::npos);
  TokenReader reader(path, std::move(bytes), binary ? ByteOrder::kLittleEndian : ByteOrder::kText);
  MeshBuilder builder(path);
  SharedPoints points(builder);
  if (binary) {
    reader.skip_bytes(kTitleBytes);
    const int facets = reader.count("a facet count", kMaxElements, kUint32);
    for (int i = 0; i < facets; ++i) {
      reader.skip_numbers(3, kFloat32);  // the normal
      Face face;
      for (int& corner : face) corner = points.index_of(reader.point(kFloat32));
      builder.add_polygon(face);
      reader.skip_bytes(2);
    }
    reader.note_surplus("facets", facets, builder.mesh.notes, kFacetBytes);
    return builder.finish();
  }
  if (!reader.keyword().starts_with("solid"))
    reader.fail("not an STL file: as text it must start with 'solid'");
  reader.skip_line();
  std::vector<int> corners;
  for (std::string word = reader.keyword(); !word.empty(); word = reader.keyword()) {
    if (word == "vertex") corners.push_back(points.index_of(reader.point()));
    if (word == "endloop") builder.add_polygon(std::exchange(corners, {}));
    if (word.ends_with("solid")) reader.skip_line();  // its name
  }
  if (!corners.empty()) reader.fail("the file ends inside a facet; is it cut short?");
  return builder.finish();
}

}  // namespace lissom
