// VTK's XML unstructured grids and polygonal data: text, base64 or appended data, with or without zlib.

#include <fmt/format.h>
#include <zlib.h>

#include <climits>
#include <pugixml.hpp>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/mesh/byte_source.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"
#include "host/mesh/vtk_cells.h"

namespace lissom {
namespace {

class VtkXmlReader {
 public:
  explicit VtkXmlReader(const std::filesystem::path& path) : path_(path), bytes_(read_file(path)) {
    // Appended raw bytes are not XML, so they are cut out first.
    std::string xml = bytes_;
    if (const size_t mark = bytes_.find('_', bytes_.find('>', bytes_.find("<AppendedData")));
        mark != std::string::npos) {
      appended_ = std::string_view(bytes_).substr(mark + 1);
      xml = bytes_.substr(0, mark) + "</AppendedData></VTKFile>";
    }
    if (const pugi::xml_parse_result parsed = document_.load_buffer(xml.data(), xml.size()); !parsed)
      fail(fmt::format("at byte {}: not valid XML: {}", parsed.offset, parsed.description()));
    root_ = document_.child("VTKFile");
    big_endian_ = setting("byte_order") == "BigEndian";
    dataset_ = root_.child(root_.child("PolyData").empty() ? "UnstructuredGrid" : "PolyData");
    if (dataset_.empty()) fail("is not a VTK UnstructuredGrid or PolyData");
    if (!setting("compressor").empty() && setting("compressor") != "vtkZLibDataCompressor")
      fail("is compressed with " + excerpt(setting("compressor")) + "; save it with zlib or uncompressed");
  }

  Mesh read() const {
    MeshBuilder builder(path_);
    for (const pugi::xml_node piece : dataset_.children("Piece")) {
      const int first = builder.point_count();
      const size_t points = declared_count(piece, "NumberOfPoints", kMaxVertices);
      const std::vector<double> xyz = numbers(piece.child("Points").child("DataArray"), "points", 3 * points);
      for (size_t i = 0; i < points; ++i) builder.add_point(Eigen::Vector3d::Map(&xyz[3 * i]));
      // A grid names each cell's type. In polygonal data each kind has a list of its own.
      for (const auto& [kind, type] :
           {std::pair<std::string, int>{"Cells", 0}, {"Lines", 4}, {"Polys", 7}, {"Strips", 6}}) {
        const pugi::xml_node list = piece.child(kind.c_str());
        const size_t count = declared_count(piece, ("NumberOf" + kind).c_str(), kMaxElements);
        VtkCells cells{.ends = integers(list, "offsets", count, INT_MAX)};
        cells.types = type == 0 ? integers(list, "types", count, 255) : std::vector(count, type);
        cells.connectivity = integers(list, "connectivity", count == 0 ? 0 : cells.ends.back(),
                                      static_cast<double>(points) - 1);
        add_vtk_cells(path_, std::move(cells), first, builder);
      }
    }
    return builder.finish();
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(path_, cause); }
  std::string_view setting(const char* name) const { return root_.attribute(name).value(); }

  size_t declared_count(pugi::xml_node piece, const char* name, size_t limit) const {
    const size_t count = piece.attribute(name).as_ullong();
    if (count > limit) fail(fmt::format("{} is {}, more than the limit of {}", name, count, limit));
    return count;
  }

  std::string unpack(ByteSource source, const char* name, size_t size) const {
    const auto take = [&](size_t count) {
      std::string bytes = source.take(count);
      if (bytes.size() < count) fail(fmt::format("the {} array is cut short", name));
      return bytes;
    };
    const ScalarType header = setting("header_type") == "UInt64" ? kUint64 : kUint32;
    const auto next_size = [&] {
      return static_cast<size_t>(std::min(header.decode(take(header.bytes).data(), big_endian_), 1e15));
    };
    if (setting("compressor").empty()) return take(next_size());
    const size_t blocks = next_size();
    const size_t block_size = next_size();
    next_size();  // of the last block
    std::vector<size_t> packed_sizes;
    while (packed_sizes.size() < blocks) packed_sizes.push_back(next_size());
    std::string bytes;
    for (const size_t packed_size : packed_sizes) {
      constexpr size_t kBestRatio = 1032;  // that deflate can reach
      const std::string packed = take(packed_size);
      uLongf length = std::min({block_size, size - bytes.size(), kBestRatio * packed_size});
      std::string block(length, '\0');
      if (uncompress(reinterpret_cast<Bytef*>(block.data()), &length,
                     reinterpret_cast<const Bytef*>(packed.data()), packed.size()) != Z_OK)
        fail(fmt::format("the {} array is damaged, or longer than the piece declares", name));
      bytes.append(block, 0, length);
    }
    return bytes;
  }

  std::vector<double> numbers(pugi::xml_node array, const char* name, size_t count) const {
    std::vector<double> values;
    if (count == 0 && trim(array.text().get(), " \t\r\n").empty()) return values;
    if (count == 0 && array.attribute("format").value() != std::string_view("ascii")) return values;
    const std::optional<ScalarType> type = ScalarType::named(array.attribute("type").value());
    if (!type) fail(fmt::format("the {} array is missing, or of an unknown type", name));
    const std::string_view format = array.attribute("format").value();
    if (format == "binary" || format == "appended") {
      const bool raw = root_.child("AppendedData").attribute("encoding").value() == std::string_view("raw");
      const size_t offset = std::min<size_t>(array.attribute("offset").as_ullong(), appended_.size());
      const ByteSource source = format == "binary" ? ByteSource(array.text().get(), true)
                                                   : ByteSource(appended_.substr(offset), !raw);
      const std::string bytes = unpack(source, name, count * type->bytes);
      for (size_t at = 0; at + type->bytes <= bytes.size(); at += type->bytes)
        values.push_back(type->decode(&bytes[at], big_endian_));
    } else {
      TokenReader tokens(path_, array.text().get());
      for (std::string_view token = tokens.next(); !token.empty(); token = tokens.next()) {
        const std::optional<double> value = parse_number(token);
        if (!value) fail(fmt::format("{} in the {} array is not a number", excerpt(token), name));
        values.push_back(*value);
      }
    }
    if (values.size() != count)
      fail(fmt::format("the {} array has {} values, not {}", name, values.size(), count));
    return values;
  }

  std::vector<int> integers(pugi::xml_node cells, const char* name, size_t count, double highest) const {
    std::vector<int> values;
    for (const double value : numbers(cells.find_child_by_attribute("Name", name), name, count)) {
      if (!(value >= 0 && value <= highest) || value != std::floor(value))
        fail(fmt::format("the {} array holds {}, outside 0 to {}", name, value, highest));
      values.push_back(static_cast<int>(value));
    }
    return values;
  }

  std::filesystem::path path_;
  std::string bytes_;
  std::string_view appended_;
  pugi::xml_document document_;
  pugi::xml_node root_, dataset_;
  bool big_endian_ = false;
};

}  // namespace

Mesh read_vtk_xml(const std::filesystem::path& path) { return VtkXmlReader(path).read(); }

}  // namespace lissom
