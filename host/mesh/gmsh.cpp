// MSH 1, 2 and 4.1, as text or binary.

#include <fmt/format.h>

#include <climits>
#include <unordered_map>

#include "deploy/io/files.h"
#include "deploy/io/text.h"
#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {
namespace {

class GmshReader {
 public:
  explicit GmshReader(const std::filesystem::path& path) : reader_(path, read_file(path)), builder_(path) {}

  Mesh read() {
    for (std::string section(reader_.next()); !section.empty(); section = reader_.next()) {
      if (!section.starts_with('$'))
        reader_.fail("expected a Gmsh section such as $MeshFormat, but found " + excerpt(section));
      reader_.end_line();
      if (section == "$MeshFormat") read_format();
      if (section == "$NOD" || section == "$Nodes") version_ < 4 ? read_nodes() : read_node_blocks();
      if (section == "$ELM" || section == "$Elements") version_ < 4 ? read_elements() : read_element_blocks();
      const std::string end = (section == "$NOD" || section == "$ELM" ? "$END" : "$End") + section.substr(1);
      const bool whole =
          section == "$NOD" || section == "$Nodes" || section == "$ELM" || section == "$Elements";
      if (!whole) {
        reader_.skip_past(end);
      } else if (reader_.next() != end) {
        reader_.fail("expected " + end + "; the section holds more than its count says");
      }
    }
    return builder_.finish();
  }

 private:
  void read_format() {
    version_ = reader_.number("a format version");
    if (version_ >= 3 && version_ != 4.1)
      reader_.fail(fmt::format("MSH version {} is not supported; save it as 4.1 or 2.2", version_));
    const bool binary = reader_.integer("a file type", 0, 1) == 1;
    size_type_ = reader_.integer("a data size", 4, 8) == 4 ? kUint32 : kUint64;
    if (!binary) return;
    reader_.end_line();
    reader_.order = ByteOrder::kLittleEndian;
    if (reader_.number("a byte-order mark", kInt32) != 1) reader_.order = ByteOrder::kBigEndian;
  }

  int small(std::string_view what) { return reader_.integer(what, 0, INT_MAX, kInt32); }
  double tag() { return reader_.number("a tag", version_ < 4 ? kInt32 : size_type_); }
  int size(std::string_view what, int limit) { return reader_.count(what, limit, size_type_); }

  void name_node(double name) {
    if (!indices_.emplace(name, indices_.size()).second)
      reader_.fail(fmt::format("node {} is listed twice", name));
  }

  const CellType& cell_type() {
    using enum CellType::Shape;
    static const std::map<int, CellType> kTypes{{1, {.shape = kLine, .nodes = 2}},
                                                {2, {.shape = kPolygon, .nodes = 3}},
                                                {3, {.shape = kPolygon, .nodes = 4}},
                                                {4, {.shape = kTet, .nodes = 4}},
                                                {5, {.shape = kRefused, .nodes = 8, .plural = "hexahedra"}},
                                                {6, {.shape = kRefused, .nodes = 6, .plural = "prisms"}},
                                                {7, {.shape = kRefused, .nodes = 5, .plural = "pyramids"}},
                                                {8, {.shape = kLine, .nodes = 3, .corners = 2}},
                                                {9, {.shape = kPolygon, .nodes = 6, .corners = 3}},
                                                {10, {.shape = kPolygon, .nodes = 9, .corners = 4}},
                                                {11, {.shape = kTet, .nodes = 10, .corners = 4}},
                                                {12, {.shape = kRefused, .nodes = 27, .plural = "hexahedra"}},
                                                {13, {.shape = kRefused, .nodes = 18, .plural = "prisms"}},
                                                {14, {.shape = kRefused, .nodes = 14, .plural = "pyramids"}},
                                                {15, {.shape = kIgnored, .nodes = 1}},
                                                {16, {.shape = kPolygon, .nodes = 8, .corners = 4}},
                                                {17, {.shape = kRefused, .nodes = 20, .plural = "hexahedra"}},
                                                {18, {.shape = kRefused, .nodes = 15, .plural = "prisms"}},
                                                {19, {.shape = kRefused, .nodes = 13, .plural = "pyramids"}},
                                                {20, {.shape = kPolygon, .nodes = 9, .corners = 3}},
                                                {21, {.shape = kPolygon, .nodes = 10, .corners = 3}},
                                                {22, {.shape = kPolygon, .nodes = 12, .corners = 3}},
                                                {23, {.shape = kPolygon, .nodes = 15, .corners = 3}},
                                                {24, {.shape = kPolygon, .nodes = 15, .corners = 3}},
                                                {25, {.shape = kPolygon, .nodes = 21, .corners = 3}},
                                                {26, {.shape = kLine, .nodes = 4, .corners = 2}},
                                                {27, {.shape = kLine, .nodes = 5, .corners = 2}},
                                                {28, {.shape = kLine, .nodes = 6, .corners = 2}},
                                                {29, {.shape = kTet, .nodes = 20, .corners = 4}},
                                                {30, {.shape = kTet, .nodes = 35, .corners = 4}},
                                                {31, {.shape = kTet, .nodes = 56, .corners = 4}},
                                                {36, {.shape = kPolygon, .nodes = 16, .corners = 4}},
                                                {37, {.shape = kPolygon, .nodes = 25, .corners = 4}}};
    const int number = small("an element type");
    if (!kTypes.contains(number)) reader_.fail(fmt::format("Gmsh element type {} is not supported", number));
    return kTypes.at(number);
  }

  void read_cell(const CellType& type) {
    std::vector<int> nodes(type.nodes);
    for (int& node : nodes) {
      const double name = tag();
      const auto found = indices_.find(name);
      if (found == indices_.end())
        reader_.fail(fmt::format("an element uses node {}, which is not listed", name));
      node = found->second;
    }
    builder_.add_cell(type, nodes);
  }

  void read_nodes() {
    const int count = reader_.count("a node count", kMaxVertices);
    reader_.end_line();
    for (int i = 0; i < count; ++i) {
      name_node(tag());
      builder_.add_point(reader_.point(kFloat64));
    }
  }

  void read_elements() {
    int left = reader_.count("an element count", kMaxElements);
    reader_.end_line();
    const bool binary = reader_.order != ByteOrder::kText;
    while (left > 0) {
      if (!binary) tag();
      const CellType& type = cell_type();
      const int run = binary ? reader_.integer("an element count", 1, left, kInt32) : 1;
      const int tags = version_ < 2 ? 3 : small("a tag count");
      for (int i = 0; i < run; ++i) {
        reader_.skip_numbers(size_t{binary} + tags, kInt32);
        read_cell(type);
      }
      left -= run;
    }
  }

  /// Returns how many blocks follow.
  int read_block_header(std::string_view what, int limit) {
    const int blocks = size("a block count", kMaxElements);
    size(what, limit);
    reader_.skip_numbers(2, size_type_);
    return blocks;
  }

  void read_node_blocks() {
    for (int blocks = read_block_header("a node count", kMaxVertices); blocks > 0; --blocks) {
      const int dimension = reader_.integer("a dimension", 0, 3, kInt32);
      reader_.skip_numbers(1, kInt32);
      const int parameters = dimension * reader_.integer("a parametric flag", 0, 1, kInt32);
      const int count = size("a node count", kMaxVertices);
      for (int i = 0; i < count; ++i) name_node(tag());
      for (int i = 0; i < count; ++i) {
        builder_.add_point(reader_.point(kFloat64));
        reader_.skip_numbers(parameters, kFloat64);
      }
    }
  }

  void read_element_blocks() {
    for (int blocks = read_block_header("an element count", kMaxElements); blocks > 0; --blocks) {
      reader_.skip_numbers(2, kInt32);
      const CellType& type = cell_type();
      for (int count = size("an element count", kMaxElements); count > 0; --count) {
        tag();
        read_cell(type);
      }
    }
  }

  TokenReader reader_;
  MeshBuilder builder_;
  double version_ = 1;
  ScalarType size_type_ = kUint64;
  std::unordered_map<double, int> indices_;  // by tag
};

}  // namespace

Mesh read_gmsh(const std::filesystem::path& path) { return GmshReader(path).read(); }

}  // namespace lissom
