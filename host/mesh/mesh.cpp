#include "host/mesh/mesh.h"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <map>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/mesh/readers.h"

namespace lissom {
namespace {

using Reader = Mesh (*)(const std::filesystem::path&);

const std::map<std::string, Reader>& readers() {
  static const std::map<std::string, Reader> kReaders{
      {".node", read_tetgen}, {".ele", read_tetgen},      {".mesh", read_medit},  {".msh", read_gmsh},
      {".vtk", read_vtk},     {".vtu", read_vtk_xml},     {".vtp", read_vtk_xml}, {".veg", read_vega},
      {".obj", read_obj},     {".ply", read_ply},         {".stl", read_stl},     {".off", read_off},
      {".gltf", read_gltf},   {".glb", read_gltf},        {".vrm", read_gltf},    {".fbx", read_fbx},
      {".hair", read_hair},   {".data", read_hair_salon}, {".tfx", read_tressfx}};
  return kReaders;
}

Reader reader_for(const std::filesystem::path& path) {
  const auto found = readers().find(lower_case(path.extension().string()));
  return found == readers().end() ? nullptr : found->second;
}

template <class Indices>
std::string one_based(const Indices& indices) {
  std::string text;
  for (const int index : indices) text += fmt::format(" {}", index + 1);
  return text;
}

}  // namespace

bool is_mesh_file(const std::filesystem::path& path) { return reader_for(path) != nullptr; }

std::string mesh_extensions() {
  std::string list;
  for (const auto& [extension, reader] : readers()) list += (list.empty() ? "" : " ") + extension;
  return list;
}

Mesh read_mesh(const std::filesystem::path& path) {
  const Reader reader = reader_for(path);
  if (reader == nullptr) throw InputError(path, "unknown mesh format; use one of " + mesh_extensions());
  if (std::error_code unknown; std::filesystem::file_size(path, unknown) == 0)
    throw InputError(path, "is empty");
  Mesh mesh = reader(path);
  if (mesh.tets.empty() && mesh.triangles.empty() && mesh.strands.empty()) {
    throw InputError(path, "holds no tetrahedra, triangles or strands" +
                               (mesh.notes.empty() ? "" : "; " + mesh.notes.back()));
  }
  return mesh;
}

void write_mesh(const std::filesystem::path& path, const Mesh& mesh) {
  std::string text;
  if (mesh.tets.empty()) {
    for (const auto& p : mesh.positions.colwise()) text += fmt::format("v {} {} {}\n", p.x(), p.y(), p.z());
    for (const Face& triangle : mesh.triangles) text += fmt::format("f{}\n", one_based(triangle));
    for (const auto& strand : mesh.strands) text += fmt::format("l{}\n", one_based(strand));
  } else {
    text = fmt::format("MeshVersionFormatted 2\nDimension 3\nVertices\n{}\n", mesh.vertex_count());
    for (const auto& p : mesh.positions.colwise()) text += fmt::format("{} {} {} 0\n", p.x(), p.y(), p.z());
    text += fmt::format("Tetrahedra\n{}\n", mesh.tets.size());
    for (const auto& tet : mesh.tets) text += one_based(tet) + " 0\n";
    text += "End\n";
  }
  write_file(path, text);
}

std::vector<Face> surface_triangles(const Mesh& mesh) {
  if (mesh.tets.empty()) return mesh.triangles;
  std::map<Face, Face> unpaired;  // by sorted vertices
  for (const auto& tet : mesh.tets) {
    for (int opposite = 0; opposite < 4; ++opposite) {
      Face face{tet[(opposite + 1) % 4], tet[(opposite + 2) % 4], tet[(opposite + 3) % 4]};
      const auto edge_to = [&](int vertex) -> Eigen::Vector3d {
        return mesh.positions.col(vertex) - mesh.positions.col(face[0]);
      };
      if (edge_to(face[1]).cross(edge_to(face[2])).dot(edge_to(tet[opposite])) > 0)
        std::swap(face[1], face[2]);
      Face key = face;
      std::ranges::sort(key);
      if (unpaired.erase(key) == 0) unpaired.emplace(key, face);
    }
  }
  std::vector<Face> faces;
  faces.reserve(unpaired.size());
  for (const auto& [key, face] : unpaired) faces.push_back(face);
  return faces;
}

}  // namespace lissom
