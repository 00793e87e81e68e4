#pragma once

#include "host/mesh/mesh_builder.h"

namespace lissom {

/// Cells as both VTK formats store them.
struct VtkCells {
  std::vector<int> connectivity;
  std::vector<int> ends;  // of each cell in `connectivity`
  std::vector<int> types;
};

/// `first_point` is added to every index. Throws InputError.
void add_vtk_cells(const std::filesystem::path& path, VtkCells cells, int first_point, MeshBuilder& builder);

}  // namespace lissom
