#include "host/asset/proxies.h"

#include <fmt/format.h>

#include <map>
#include <numeric>

#include "host/geometry/surface_search.h"
#include "host/mesh/topology.h"

namespace lissom {
namespace {

constexpr int kEnoughVertices = 200;  // in a piece
constexpr double kEdgesAcross = 14;   // at least, along the whole mesh's diagonal
constexpr double kEdgesAcrossAPiece = 4;

/// Slightly uneven, so that a regular mesh has no ties, and the result is the same in any order of vertices.
double uneven_length(const Eigen::Vector3d& edge) {
  return std::sqrt(edge.squaredNorm() + 0.01 * std::pow(edge.dot(Eigen::Vector3d(0.31, 0.83, 0.47)), 2));
}

/// For each vertex, how long its edges may be.
std::vector<double> edge_limits(const Mesh& mesh) {
  Groups pieces = connected_vertices(mesh);
  std::map<int, std::vector<int>> members;
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) members[pieces.root(vertex)].push_back(vertex);
  std::vector<double> limits(mesh.vertex_count(), INFINITY);
  const double whole = bounding_diagonal(mesh.positions) / kEdgesAcross;
  for (const auto& [root, vertices] : members) {
    const double own = bounding_diagonal(mesh.positions(Eigen::all, vertices)) / kEdgesAcrossAPiece;
    for (size_t i = 0; i < vertices.size() && vertices.size() < kEnoughVertices; ++i)
      limits[vertices[i]] = std::min(whole, own);
  }
  return limits;
}

/// Halves every edge that is too long. False, with nothing changed, if none is or the budget would not do.
bool halve_long_edges(Mesh& mesh, std::vector<double>& limits, int budget) {
  Points& x = mesh.positions;
  const auto length_of = [&](int a, int b) { return uneven_length(x.col(a) - x.col(b)); };
  std::map<std::pair<int, int>, int> middles;
  for (const Face& face : mesh.triangles) {
    for (int k = 0; k < 3; ++k) {
      const int a = face[k], b = face[(k + 1) % 3];
      if (length_of(a, b) > limits[a]) middles.emplace(std::minmax(a, b), limits.size() + middles.size());
    }
  }
  if (middles.empty() || mesh.vertex_count() + std::ssize(middles) > budget) return false;
  limits.resize(limits.size() + middles.size());
  x.conservativeResize(3, std::ssize(limits));
  for (const auto& [edge, middle] : middles) {
    x.col(middle) = (x.col(edge.first) + x.col(edge.second)) / 2;
    limits[middle] = limits[edge.first];
  }
  // Cutting each triangle at its longest edge first keeps its angles from shrinking.
  for (size_t i = 0; i < mesh.triangles.size();) {
    Face face = mesh.triangles[i];
    const auto cut_length = [&](int k) {
      return middles.contains(std::minmax(face[k], face[(k + 1) % 3])) ? length_of(face[k], face[(k + 1) % 3])
                                                                       : 0;
    };
    std::ranges::rotate(face, face.begin() + std::ranges::max({0, 1, 2}, {}, cut_length));
    if (cut_length(0) == 0) {
      ++i;
      continue;
    }
    const int middle = middles.at(std::minmax(face[0], face[1]));
    mesh.triangles[i] = {face[0], middle, face[2]};
    mesh.triangles.push_back({middle, face[1], face[2]});
  }
  return true;
}

}  // namespace

Proxy fit_worn_cloth(Proxy repaired, int budget) {
  Mesh sheet{.positions = repaired.mesh.positions,
             .triangles = one_side_of(repaired.mesh),
             .notes = repaired.mesh.notes};
  const bool two_sided = sheet.triangles.size() < repaired.mesh.triangles.size();
  if (two_sided) sheet.notes.emplace_back("the cloth has two sides, and one of them carries the other");
  drop_unused_vertices(sheet);
  const int before = sheet.vertex_count();
  for (std::vector<double> limits = edge_limits(sheet); halve_long_edges(sheet, limits, budget);) {
  }
  if (sheet.vertex_count() == before && !two_sided) return repaired;
  if (sheet.vertex_count() > before)
    sheet.notes.push_back(
        fmt::format("the cloth is coarse, so it is simulated on {} vertices", sheet.vertex_count()));

  const Mesh& user = repaired.embedding ? repaired.embedding->mesh : repaired.mesh;
  std::vector<int> all(user.vertex_count());
  std::iota(all.begin(), all.end(), 0);
  std::vector<EmbeddingWeight> entries;
  embed_points(sheet, user.positions, all, entries);
  Embedding embedding(user, sheet.positions, entries);
  embedding.masses = visible_shares(user);
  return {.mesh = std::move(sheet), .embedding = std::move(embedding)};
}

}  // namespace lissom
