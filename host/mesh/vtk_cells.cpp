#include "host/mesh/vtk_cells.h"

#include <fmt/format.h>

#include "deploy/io/input_error.h"

namespace lissom {

void add_vtk_cells(const std::filesystem::path& path, VtkCells cells, int first_point, MeshBuilder& builder) {
  using enum CellType::Shape;
  constexpr int kPixel = 8;  // a quad whose corners go row by row
  constexpr CellType kHexahedron{kRefused, 0, 0, "hexahedra"};
  constexpr CellType kPrism{kRefused, 0, 0, "prisms"};
  constexpr CellType kPyramid{kRefused, 0, 0, "pyramids"};
  static const std::map<int, CellType> kTypes{
      {0, {kIgnored}},        {1, {kIgnored}},        {2, {kIgnored}},
      {3, {kLine, 2}},        {4, {kLine}},           {5, {kPolygon, 3}},
      {6, {kStrip}},          {7, {kPolygon}},        {kPixel, {kPolygon, 4}},
      {9, {kPolygon, 4}},     {10, {kTet, 4}},        {11, kHexahedron},
      {12, kHexahedron},      {13, kPrism},           {14, kPyramid},
      {15, kPrism},           {16, kPrism},           {21, {kLine, 3, 2}},
      {22, {kPolygon, 6, 3}}, {23, {kPolygon, 8, 4}}, {24, {kTet, 10, 4}},
      {25, kHexahedron},      {26, kPrism},           {27, kPyramid},
      {28, {kPolygon, 9, 4}}, {29, kHexahedron},      {42, {kRefused, 0, 0, "polyhedra"}},
      {69, {kPolygon, 0, 3}}, {71, {kTet, 0, 4}},     {72, kHexahedron}};
  if (cells.ends.size() != cells.types.size())
    throw InputError(path,
                     fmt::format("has {} cells but {} cell types", cells.ends.size(), cells.types.size()));
  for (int& index : cells.connectivity) index += first_point;
  int start = 0;
  for (size_t i = 0; i < cells.types.size(); start = cells.ends[i++]) {
    const auto type = kTypes.find(cells.types[i]);
    if (type == kTypes.end())
      throw InputError(path,
                       fmt::format("cell {} has VTK type {}, which is not supported", i, cells.types[i]));
    if (cells.ends[i] - start < type->second.corners || cells.ends[i] > std::ssize(cells.connectivity))
      throw InputError(path, fmt::format("the offset of cell {} does not fit the connectivity", i));
    const std::span nodes = std::span(cells.connectivity).subspan(start, cells.ends[i] - start);
    if (type->first == kPixel && nodes.size() == 4) std::swap(nodes[2], nodes[3]);
    builder.add_cell(type->second, nodes);
  }
}

}  // namespace lissom
