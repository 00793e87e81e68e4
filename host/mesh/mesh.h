#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "host/math/points.h"
#include "host/mesh/appearance.h"

namespace lissom {

enum class MeshKind { kSolid, kShell, kRods };
inline constexpr std::array kMeshKindNames{"solid", "shell", "rods"};

inline constexpr int kMaxVertices = 5'000'000;
inline constexpr int kMaxElements = 30'000'000;

using Face = std::array<int, 3>;

struct DeclaredFrame {
  double unit = 1;  // m
  Eigen::Vector3d up = Eigen::Vector3d::UnitY();
};

/// Vertices in file order, with 0-based elements.
struct Mesh {
  Points positions;
  std::vector<std::array<int, 4>> tets;
  std::vector<Face> triangles;
  std::vector<std::vector<int>> strands;  // root first
  std::vector<int> extra_nodes;           // those of higher-order elements besides their corners
  Appearance appearance;
  std::optional<DeclaredFrame> declared;  // by its format or file; the positions are not converted
  std::vector<std::string> notes;         // what was repaired or left out, for the user

  int vertex_count() const { return static_cast<int>(positions.cols()); }
};

/// Chooses the reader by the file's extension; docs/assets.md lists them. Throws InputError.
Mesh read_mesh(const std::filesystem::path& path);
bool is_mesh_file(const std::filesystem::path& path);
/// The extensions that read_mesh() knows, for messages.
std::string mesh_extensions();

/// Medit for a mesh with tets, otherwise OBJ; the caller gives `path` the matching extension.
void write_mesh(const std::filesystem::path& path, const Mesh& mesh);

/// The triangles one sees: the tets' outward boundary, or the shell itself.
std::vector<Face> surface_triangles(const Mesh& mesh);

}  // namespace lissom
