#pragma once

#include "host/mesh/mesh.h"

namespace lissom {

/// `path` is either file of the .node and .ele pair.
Mesh read_tetgen(const std::filesystem::path& path);
Mesh read_medit(const std::filesystem::path& path);
Mesh read_gmsh(const std::filesystem::path& path);
Mesh read_vtk(const std::filesystem::path& path);
/// .vtu or .vtp.
Mesh read_vtk_xml(const std::filesystem::path& path);
Mesh read_vega(const std::filesystem::path& path);
Mesh read_obj(const std::filesystem::path& path);
Mesh read_ply(const std::filesystem::path& path);
Mesh read_stl(const std::filesystem::path& path);
Mesh read_off(const std::filesystem::path& path);
Mesh read_gltf(const std::filesystem::path& path);
Mesh read_fbx(const std::filesystem::path& path);
Mesh read_hair(const std::filesystem::path& path);
Mesh read_hair_salon(const std::filesystem::path& path);
Mesh read_tressfx(const std::filesystem::path& path);

}  // namespace lissom
