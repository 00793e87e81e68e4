// The binary hair formats. All are little-endian and list each strand's points from its root.

#include <climits>

#include "deploy/io/files.h"
#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {
namespace {

TokenReader open_groom(const std::filesystem::path& path) {
  return {path, read_file(path), ByteOrder::kLittleEndian};
}

void read_strand(TokenReader& reader, int points, size_t bytes_between, MeshBuilder& builder) {
  for (int i = 0; i < points; ++i) {
    builder.add_point(reader.point(kFloat32));
    reader.skip_bytes(bytes_between);
  }
  builder.add_strand(points);
}

}  // namespace

Mesh read_hair(const std::filesystem::path& path) {
  constexpr int kHasSegments = 1;
  constexpr int kHasPoints = 2;
  constexpr int kHasThickness = 4, kHasTransparency = 8, kHasColours = 16;
  constexpr size_t kRestOfHeader = 108;
  TokenReader reader = open_groom(path);
  if (read_file(path, 4) != "HAIR") reader.fail("not a HAIR file: it must start with 'HAIR'");
  reader.skip_bytes(4);
  const int strands = reader.count("a strand count", kMaxVertices, kUint32);
  const int points = reader.count("a point count", kMaxVertices, kUint32);
  const int arrays = reader.integer("a set of array flags", 0, INT_MAX, kUint32);
  if ((arrays & kHasPoints) == 0) reader.fail("holds no points");
  std::vector<int> segments(strands, reader.integer("a segment count", 0, kMaxVertices, kUint32));
  reader.skip_bytes(kRestOfHeader);
  if ((arrays & kHasSegments) != 0) {
    for (int& count : segments) count = reader.integer("a segment count", 0, USHRT_MAX, kUint16);
  }
  MeshBuilder builder(path);
  for (const int count : segments) read_strand(reader, count + 1, 0, builder);
  if (builder.point_count() != points) reader.fail("the strands' segments do not add up to the point count");
  Mesh mesh = builder.finish();
  if ((arrays & kHasColours) == 0) return mesh;
  const size_t skipped = sizeof(float) * points *
                         (size_t{(arrays & kHasThickness) != 0} + size_t{(arrays & kHasTransparency) != 0});
  if (reader.bytes_left() < skipped + 3 * sizeof(float) * points) return mesh;
  reader.skip_bytes(skipped);
  for (Colour& colour : mesh.appearance.colour_sets.emplace_back(points, kWhite)) {
    for (float& value : std::span(colour).first(3))
      value = static_cast<float>(std::fmin(reader.any_number("a colour", kFloat32), 1));
  }
  return mesh;
}

Mesh read_hair_salon(const std::filesystem::path& path) {
  TokenReader reader = open_groom(path);
  MeshBuilder builder(path);
  for (int strands = reader.count("a strand count", kMaxVertices, kInt32); strands > 0; --strands)
    read_strand(reader, reader.count("a point count", kMaxVertices, kInt32), 0, builder);
  if (reader.bytes_left() > 0) reader.fail("bytes follow the last strand; is this a USC-HairSalon file?");
  return builder.finish();
}

Mesh read_tressfx(const std::filesystem::path& path) {
  constexpr int kBytesRead = 16;
  TokenReader reader = open_groom(path);
  const double version = reader.number("a version", kFloat32);
  if (version < 4 || version >= 5) reader.fail("not a binary TressFX 4 file");
  const int strands = reader.count("a strand count", kMaxVertices, kUint32);
  const int points =
      reader.integer("a count of points per strand", 2, kMaxVertices / std::max(strands, 1), kUint32);
  reader.skip_bytes(reader.integer("the points' offset", kBytesRead, INT_MAX, kUint32) - kBytesRead);
  MeshBuilder builder(path);
  for (int i = 0; i < strands; ++i) read_strand(reader, points, sizeof(float), builder);
  return builder.finish();
}

}  // namespace lissom
