// Legacy VTK unstructured grids and polygonal data, as text or binary.

#include <climits>

#include "deploy/io/files.h"
#include "deploy/io/text.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"
#include "host/mesh/vtk_cells.h"

namespace lissom {
namespace {

std::vector<int> read_vtk_integers(TokenReader& reader, const char* what, int count, int highest,
                                   ScalarType type) {
  std::vector<int> values(count);
  for (int& value : values) value = reader.integer(what, 0, highest, type);
  return values;
}

/// Optional, after any array, and ends at a blank line.
void skip_vtk_metadata(TokenReader& reader) {
  if (!reader.accept("metadata")) return;
  do reader.end_line();
  while (reader.line_has_more());
}

VtkCells read_vtk_cells(TokenReader& reader) {
  const int count = reader.count("a cell count", kMaxElements);
  const int size = reader.count("a cell list's size", INT_MAX);
  reader.end_line();
  VtkCells cells;
  const auto array = [&](const char* what, int values, int highest) {
    const ScalarType type = reader.scalar_type();
    reader.end_line();
    return read_vtk_integers(reader, what, values, highest, type);
  };
  if (reader.accept("offsets")) {  // since version 5
    cells.ends = array("an offset", count, size);
    if (count > 0) cells.ends.erase(cells.ends.begin());
    skip_vtk_metadata(reader);
    if (!reader.accept("connectivity")) reader.fail("expected CONNECTIVITY");
    cells.connectivity = array("a point number", size, kMaxVertices);
    return cells;
  }
  for (int i = 0; i < count; ++i) {
    for (int nodes = reader.count("a cell's size", size, kInt32); nodes > 0; --nodes)
      cells.connectivity.push_back(reader.integer("a point number", 0, kMaxVertices, kInt32));
    cells.ends.push_back(static_cast<int>(cells.connectivity.size()));
  }
  return cells;
}

void skip_vtk_field(TokenReader& reader) {
  reader.next();
  for (int arrays = reader.count("an array count", INT_MAX); arrays > 0; --arrays) {
    if (reader.keyword() == "null_array") continue;
    const size_t components = reader.integer("a component count", 0, INT_MAX);
    const size_t values = components * reader.integer("a tuple count", 0, INT_MAX);
    if (reader.accept("string")) {  // a line each as text, or all on one line
      const size_t lines = reader.order == ByteOrder::kText ? std::min(values, reader.bytes_left()) : 1;
      for (size_t line = 0; line <= lines; ++line) reader.end_line();
    } else {
      const ScalarType type = reader.scalar_type();
      reader.end_line();
      reader.skip_numbers(values, type);
    }
    skip_vtk_metadata(reader);
  }
}

void read_vtk_header(TokenReader& reader) {
  if (!lower_case(reader.rest_of_line()).starts_with("# vtk"))
    reader.fail("not a VTK file: it must start with '# vtk DataFile'");
  reader.end_line();
  reader.end_line();  // the title
  const std::string encoding = reader.keyword();
  if (encoding != "ascii" && encoding != "binary") reader.fail("expected ASCII or BINARY");
  if (!reader.accept("dataset")) reader.fail("expected DATASET");
  const std::string dataset = reader.keyword();
  if (dataset != "unstructured_grid" && dataset != "polydata")
    reader.fail("the dataset is " + excerpt(dataset) + "; only an unstructured grid or polydata can be read");
  if (encoding == "binary") reader.order = ByteOrder::kBigEndian;
}

}  // namespace

Mesh read_vtk(const std::filesystem::path& path) {
  if (read_file(path, 256).find("<VTKFile") != std::string::npos) return read_vtk_xml(path);
  TokenReader reader(path, read_file(path));
  read_vtk_header(reader);
  const std::map<std::string, int> polydata_types{
      {"vertices", 2}, {"lines", 4}, {"triangle_strips", 6}, {"polygons", 7}};
  MeshBuilder builder(path);
  VtkCells grid;
  for (std::string word = reader.keyword(); !word.empty() && !word.ends_with("_data");
       word = reader.keyword()) {
    if (word == "points") {
      const int count = reader.count("a point count", kMaxVertices);
      const ScalarType type = reader.scalar_type();
      reader.end_line();
      for (int i = 0; i < count; ++i) builder.add_point(reader.point(type));
    } else if (word == "cells") {
      grid = read_vtk_cells(reader);
    } else if (word == "cell_types") {
      const int count = reader.integer("a cell type count", 0, static_cast<int>(grid.ends.size()));
      reader.end_line();
      grid.types = read_vtk_integers(reader, "a cell type", count, 255, kInt32);
    } else if (polydata_types.contains(word)) {
      VtkCells cells = read_vtk_cells(reader);
      cells.types.assign(cells.ends.size(), polydata_types.at(word));
      add_vtk_cells(path, std::move(cells), 0, builder);
    } else if (word == "field") {
      skip_vtk_field(reader);
    } else {
      reader.fail("expected a VTK section, but found " + excerpt(word));
    }
    skip_vtk_metadata(reader);
  }
  add_vtk_cells(path, std::move(grid), 0, builder);
  return builder.finish();
}

}  // namespace lissom
