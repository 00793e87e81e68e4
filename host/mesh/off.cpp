// Geomview's [ST][C][N][4][n]OFF, as text or binary.

#include "deploy/io/files.h"
#include "deploy/io/text.h"
#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {
namespace {

class OffReader {
 public:
  explicit OffReader(const std::filesystem::path& path) : reader_(open(path)), builder_(path) {}

  Mesh read() {
    read_keyword();
    const int vertices = reader_.count("a vertex count", kMaxVertices, kInt32);
    const int faces = reader_.count("a face count", kMaxElements, kInt32);
    const double edges =
        is_binary() || reader_.line_has_more() ? reader_.any_number("an edge count", kInt32) : 0;
    for (int i = 0; i < vertices; ++i) read_vertex();
    for (int i = 0; i < faces; ++i) read_face();
    next_record();
    if (!lists_edges(edges)) reader_.note_surplus("faces", faces, builder_.mesh.notes, 4 * sizeof(int32_t));
    return builder_.finish();
  }

 private:
  static TokenReader open(const std::filesystem::path& path) {
    std::string bytes = read_file(path);
    const bool binary = bytes.substr(0, 1024).find("OFF BINARY") != std::string::npos;
    return {path, binary ? std::move(bytes) : decode_text(path, std::move(bytes))};
  }

  bool is_binary() const { return reader_.order != ByteOrder::kText; }
  void next_record() {
    if (!is_binary()) reader_.skip_line();
  }
  bool has_more() { return is_binary() || reader_.line_has_more(); }
  float value() { return static_cast<float>(reader_.any_number("a vertex's value", kFloat32)); }

  /// It is optional, and the counts may follow it without a space.
  void read_keyword() {
    if (reader_.number_is_next()) return;
    const std::string_view token = reader_.next();
    const size_t end = lower_case(token).find("off");
    const std::string_view prefix = token.substr(0, end);
    if (end == std::string::npos || prefix.find_first_not_of("STCN4stcn") != std::string_view::npos)
      reader_.fail("not an OFF file: expected OFF or a vertex count, but found " + excerpt(token));
    reader_.step_back(token.size() - end - 3);
    const auto has = [&](const char* letters) {
      return prefix.find_first_of(letters) != std::string_view::npos;
    };
    // Only its case tells the dimension's n from the normals'.
    const bool has_dimension = has("n") && token[end] == 'O';
    has_uvs_ = has("Ss");
    has_colours_ = has("Cc");
    has_normals_ = has(has_dimension ? "N" : "Nn");
    homogeneous_ = has("4");
    if (reader_.accept("binary")) {
      reader_.end_line();
      reader_.order = ByteOrder::kBigEndian;
    }
    if (has_dimension) dimensions_ = reader_.integer("a dimension", 2, 3, kInt32);
  }

  void read_vertex() {
    next_record();
    Eigen::Vector4d point(0, 0, 0, 1);
    for (int i = 0; i < dimensions_ + int{homogeneous_}; ++i) {
      if (i > 0 && !has_more())
        reader_.fail("a vertex needs " + std::string(dimensions_ == 3 && !homogeneous_ ? "three" : "more") +
                     " coordinates");
      point[i == dimensions_ ? 3 : i] = reader_.number("a coordinate", kFloat32);
    }
    if (point.w() == 0) reader_.fail("a vertex has a homogeneous coordinate of 0");
    builder_.add_point(point.head<3>() / point.w());
    if (!has_normals_ && !has_colours_ && !has_uvs_) return;
    const size_t normals = has_normals_ ? 3 : 0, uvs = has_uvs_ ? 2 : 0;
    std::vector<float> rest;
    while (rest.size() < normals + (has_colours_ ? 4 : 0) + uvs && has_more()) rest.push_back(value());
    if (rest.size() < normals + uvs) return;
    if (const size_t channels = rest.size() - normals - uvs; channels >= 3)
      builder_.set_loose_colour(
          {rest[normals], rest[normals + 1], rest[normals + 2], channels > 3 ? rest[normals + 3] : -1});
    if (!has_uvs_) return;
    uvs_.resize(builder_.point_count());
    uvs_.back() = {rest[rest.size() - 2], rest.back()};
  }

  void read_face() {
    next_record();
    std::vector<int> corners(reader_.count("a face's size", kMaxVertices, kInt32));
    std::vector<Uv> uvs;
    for (int& corner : corners) {
      if (!has_more()) reader_.fail("the face has fewer vertices than it declares");
      corner = reader_.integer("a vertex number", 0, builder_.point_count() - 1, kInt32);
      if (corner < std::ssize(uvs_)) uvs.push_back(uvs_[corner]);
    }
    if (uvs.size() != corners.size()) uvs.clear();
    // A single value is a place in a colour map, which the file does not hold.
    Colour colour{0, 0, 0, -1};
    const int most = is_binary() ? reader_.integer("a count of colour values", 0, 4, kInt32) : 4;
    int channels = 0;
    while (channels < most && (is_binary() || (has_more() && reader_.number_is_next())))
      colour[channels++] = value();
    if (corners.size() == 2) builder_.add_line(corners);
    if (corners.size() < 3) return;
    builder_.add_polygon(corners, uvs,
                         channels < 3 ? -1
                                      : builder_.material_of(unit_colour(
                                            colour, std::max({colour[0], colour[1], colour[2]}))));
  }

  /// A few writers do, as pairs after the faces.
  bool lists_edges(double count) const {
    if (is_binary() || count == 0) return false;
    TokenReader ahead = reader_;
    ahead.next();
    ahead.next();
    return !ahead.line_has_more();
  }

  TokenReader reader_;
  MeshBuilder builder_;
  bool has_uvs_ = false, has_colours_ = false, has_normals_ = false, homogeneous_ = false;
  int dimensions_ = 3;
  std::vector<Uv> uvs_;  // by vertex
};

}  // namespace

Mesh read_off(const std::filesystem::path& path) { return OffReader(path).read(); }

}  // namespace lissom
