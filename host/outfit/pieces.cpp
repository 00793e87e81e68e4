#include "host/outfit/pieces.h"

#include <map>

#include "host/asset/proxies.h"
#include "host/body/attachment.h"
#include "host/geometry/surface_search.h"
#include "host/mesh/topology.h"

namespace lissom {

bool Piece::is_closed(const Points& positions, const std::vector<bool>& held) const {
  double open = 0;
  for (const std::vector<int>& rim : rims) {
    const auto loose = std::ranges::count_if(rim, [&](int vertex) { return !held[vertex]; });
    if (loose > 0) open += std::pow(bounding_diagonal(positions(Eigen::all, rim)), 2) / 2;
  }
  return open < 0.12 * area;
}

bool Piece::is_thin() const { return 2 * std::abs(volume) < kThinSheet * size * area; }

std::vector<Piece> pieces_of(const Mesh& mesh) {
  Groups groups = connected_vertices(mesh);
  const std::vector<int> twins = find_twins(mesh);
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) groups.join(vertex, twins[vertex]);
  std::vector<bool> used(mesh.vertex_count());
  for_each_corner(mesh, [&](int vertex) { used[vertex] = true; });
  std::map<int, Piece> by_root;
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    if (used[vertex]) by_root[groups.root(vertex)].vertices.push_back(vertex);
  }
  std::map<int, Eigen::Vector3d> middles;
  for (const auto& [root, piece] : by_root)
    middles[root] = mesh.positions(Eigen::all, piece.vertices).rowwise().mean();
  // Without doubled faces, which would hide the rims of a two-sided sheet.
  Mesh single{.positions = mesh.positions};
  std::map<Face, Face> faces;
  for (const Face& face : surface_triangles(mesh)) {
    Face corners{twins[face[0]], twins[face[1]], twins[face[2]]};
    std::ranges::sort(corners);
    single.strands.push_back({face.begin(), face.end()});  // so that every twin counts as used
    if (!faces.emplace(corners, face).second) continue;
    single.triangles.push_back(face);
    const int root = groups.root(face[0]);
    const Eigen::Vector3d area = area_vector(mesh.positions, face);
    by_root[root].area += area.norm();
    by_root[root].volume += area.dot(mesh.positions.col(face[0]) - middles[root]) / 3;
  }
  for (std::vector<int>& rim : welded_rims(std::move(single)))
    by_root[groups.root(rim.front())].rims.push_back(std::move(rim));
  std::vector<Piece> pieces;
  for (auto& [root, piece] : by_root) {
    piece.size = bounding_diagonal(mesh.positions(Eigen::all, piece.vertices));
    pieces.push_back(std::move(piece));
  }
  return pieces;
}

Eigen::VectorXd reaches_of(const Points& positions, const std::vector<int>& vertices,
                           const std::vector<bool>& held) {
  std::vector<Eigen::AlignedBox3d> pins;
  for (int vertex = 0; vertex < std::ssize(held); ++vertex) {
    if (held[vertex]) pins.emplace_back(positions.col(vertex));
  }
  if (pins.empty()) return Eigen::VectorXd::Zero(std::ssize(vertices));
  const NearestItem search(pins);
  Eigen::VectorXd reaches(vertices.size());
  for (Eigen::Index i = 0; const int vertex : vertices) {
    const auto distance = [&](int pin) { return (pins[pin].min() - positions.col(vertex)).squaredNorm(); };
    reaches[i++] = std::sqrt(distance(search.find(positions.col(vertex), distance)));
  }
  return reaches;
}

}  // namespace lissom
