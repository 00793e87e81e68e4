#include "host/mesh/vtk_cells.h"

#include <fmt/format.h>

#include "deploy/io/input_error.h"

namespace lissom {

void add_vtk_cells(const std::filesystem::path& path, VtkCells cells, int first_point, MeshBuilder& builder) {
  using enum CellType::Shape;
  constexpr int kPixel = 8;  // a quad whose corners go row by row
  constexpr CellType kHexahedron{.shape = kRefused, .plural = "hexahedra"};
  constexpr CellType kPrism{.shape = kRefused, .plural = "prisms"};
  constexpr CellType kPyramid{.shape = kRefused, .plural = "pyramids"};
  static const std::map<int, CellType> kTypes{{0, {.shape = kIgnored}},
                                              {1, {.shape = kIgnored}},
                                              {2, {.shape = kIgnored}},
                                              {3, {.shape = kLine, .nodes = 2}},
                                              {4, {.shape = kLine}},
                                              {5, {.shape = kPolygon, .nodes = 3}},
                                              {6, {.shape = kStrip}},
                                              {7, {.shape = kPolygon}},
                                              {kPixel, {.shape = kPolygon, .nodes = 4}},
                                              {9, {.shape = kPolygon, .nodes = 4}},
                                              {10, {.shape = kTet, .nodes = 4}},
                                              {11, kHexahedron},
                                              {12, kHexahedron},
                                              {13, kPrism},
                                              {14, kPyramid},
                                              {15, kPrism},
                                              {16, kPrism},
                                              {21, {.shape = kLine, .nodes = 3, .corners = 2}},
                                              {22, {.shape = kPolygon, .nodes = 6, .corners = 3}},
                                              {23, {.shape = kPolygon, .nodes = 8, .corners = 4}},
                                              {24, {.shape = kTet, .nodes = 10, .corners = 4}},
                                              {25, kHexahedron},
                                              {26, kPrism},
                                              {27, kPyramid},
                                              {28, {.shape = kPolygon, .nodes = 9, .corners = 4}},
                                              {29, kHexahedron},
                                              {30, {.shape = kPolygon, .nodes = 6, .corners = 4}},
                                              {34, {.shape = kPolygon, .nodes = 7, .corners = 3}},
                                              {35, {.shape = kLine, .nodes = 4, .corners = 2}},
                                              {42, {.shape = kRefused, .plural = "polyhedra"}},
                                              {68, {.shape = kLine, .nodes = 0, .corners = 2}},
                                              {69, {.shape = kPolygon, .nodes = 0, .corners = 3}},
                                              {70, {.shape = kPolygon, .nodes = 0, .corners = 4}},
                                              {71, {.shape = kTet, .nodes = 0, .corners = 4}},
                                              {72, kHexahedron}};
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
