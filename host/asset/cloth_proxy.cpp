#include "host/asset/proxies.h"

#include <fmt/format.h>

#include <map>
#include <numeric>
#include <queue>

#include "host/mesh/topology.h"

namespace lissom {
namespace {

/// Each vertex belongs to the nearest seed that reaches it over the sheet. Distances are straight ones, since
/// those along edges depend on the direction and would make slivers.
class Cells {
 public:
  Cells(const Mesh& mesh, int budget)
      : positions_(mesh.positions),
        budget_(budget),
        neighbours_(mesh.vertex_count()),
        distances_(mesh.vertex_count(), INFINITY),
        seeds_(mesh.vertex_count(), -1) {
    for (const Face& face : mesh.triangles) {
      for (int i = 0; i < 6; ++i) neighbours_[face[i / 2]].push_back(face[(i / 2 + 1 + i % 2) % 3]);
    }
  }

  /// Seeds the furthest of `candidates`, until none is further than `spacing` or the budget is spent.
  void spread(const std::vector<int>& candidates, double spacing) {
    // Among those that no seed reaches, the outermost is first, which is a corner if there is one.
    const Eigen::Vector3d middle = positions_.rowwise().mean();
    std::priority_queue<std::tuple<double, double, int>> furthest;
    for (const int vertex : candidates)
      furthest.emplace(distances_[vertex], (positions_.col(vertex) - middle).norm(), vertex);
    while (!furthest.empty() && budget_ > 0) {
      const auto [distance, outwards, vertex] = furthest.top();
      furthest.pop();
      if (distances_[vertex] <= spacing) continue;
      if (distance > distances_[vertex]) {
        furthest.emplace(distances_[vertex], outwards, vertex);
      } else {
        seed(vertex);
      }
    }
  }

  /// -1 where no seed reaches.
  const std::vector<int>& seeds() const { return seeds_; }

 private:
  void seed(int origin) {
    --budget_;
    for (std::vector<int> reached{origin}; !reached.empty();) {
      const int vertex = reached.back();
      reached.pop_back();
      const double distance = (positions_.col(vertex) - positions_.col(origin)).norm();
      if (distance >= distances_[vertex]) continue;
      distances_[vertex] = distance;
      seeds_[vertex] = origin;
      reached.insert(reached.end(), neighbours_[vertex].begin(), neighbours_[vertex].end());
    }
  }

  const Points& positions_;
  int budget_;
  std::vector<std::vector<int>> neighbours_;
  std::vector<double> distances_;
  std::vector<int> seeds_;
};

double area_of(const Points& x, const Face& face) {
  return (x.col(face[1]) - x.col(face[0])).cross(x.col(face[2]) - x.col(face[0])).norm() / 2;
}

/// One for each place where three cells meet.
std::vector<Face> triangles_between(const Mesh& mesh, const std::vector<int>& seeds) {
  std::map<Face, Face> by_corners;
  for (const Face& fine : mesh.triangles) {
    const Face face{seeds[fine[0]], seeds[fine[1]], seeds[fine[2]]};
    Face corners = face;
    std::ranges::sort(corners);
    if (corners[0] < 0 || corners[0] == corners[1] || corners[1] == corners[2]) continue;
    // A cell between just two others meets them twice, and would be a fin.
    if (!by_corners.emplace(corners, face).second) by_corners.erase(corners);
  }
  std::vector<Face> triangles;
  triangles.reserve(by_corners.size());
  for (const auto& [corners, face] : by_corners) triangles.push_back(face);
  return triangles;
}

/// Whether its corners are nearly in a line. Rotates them so that the longest edge is the first.
bool is_sliver(const Points& x, Face& face) {
  const auto edge = [&](int i) { return (x.col(face[i]) - x.col(face[(i + 1) % 3])).squaredNorm(); };
  std::ranges::rotate(face, face.begin() + std::ranges::max({0, 1, 2}, {}, edge));
  return area_of(x, face) < 0.05 * edge(0);
}

/// A sliver's middle corner splits the neighbour across its long edge. Along a rim there is none, and it just
/// goes.
void remove_slivers(const Points& x, std::vector<Face>& triangles) {
  for (int pass = 0; pass < 3; ++pass) {
    for (Face& face : triangles) {
      if (!is_sliver(x, face)) continue;
      const auto [a, b, middle] = face;
      for (Face& other : triangles) {
        if (&other == &face || std::ranges::count(other, a) + std::ranges::count(other, b) < 2) continue;
        face = other;
        std::ranges::replace(face, a, middle);
        std::ranges::replace(other, b, middle);
        break;
      }
    }
  }
  std::erase_if(triangles, [&](Face face) { return is_sliver(x, face); });
}

/// For each of the user's vertices, a repaired one that it follows, or -1.
std::vector<int> repaired_numbers(const Proxy& fine, size_t count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  for (int vertex = 0; fine.embedding && vertex < std::ssize(numbers); ++vertex) {
    const decltype(fine.embedding->weights)::InnerIterator entry(fine.embedding->weights, vertex);
    numbers[vertex] = entry ? static_cast<int>(entry.col()) : -1;
  }
  return numbers;
}

}  // namespace

std::optional<Proxy> simplify_cloth(const Proxy& fine, const std::vector<bool>& held, int budget) {
  const Mesh& user = fine.embedding ? fine.embedding->mesh : fine.mesh;
  const std::vector<int> repaired = repaired_numbers(fine, held.size());
  std::vector<int> pinned, loose;
  for (int vertex = 0; vertex < user.vertex_count(); ++vertex) {
    if (!held[vertex]) loose.push_back(vertex);
    if (held[vertex] && repaired[vertex] >= 0) pinned.push_back(repaired[vertex]);
  }
  double area = 0;
  for (const Face& face : fine.mesh.triangles) area += area_of(fine.mesh.positions, face);
  const double spacing = std::sqrt(area / (1.4 * budget));  // about where the budget runs out

  // The attachment and the rims are seeded first, so that they keep their outlines.
  Cells cells(fine.mesh, budget);
  cells.spread(pinned, spacing);
  const std::vector<int> pins = cells.seeds();
  for (const std::vector<int>& rim : open_rims(fine.mesh)) cells.spread(rim, 0.8 * spacing);
  std::vector<int> all(fine.mesh.vertex_count());
  std::iota(all.begin(), all.end(), 0);
  cells.spread(all, 0);

  Mesh proxy{.positions = fine.mesh.positions,
             .triangles = triangles_between(fine.mesh, cells.seeds()),
             .notes = fine.mesh.notes};
  remove_slivers(proxy.positions, proxy.triangles);
  if (proxy.triangles.empty()) return std::nullopt;
  const std::vector<int> kept = drop_unused_vertices(proxy);
  proxy.notes.push_back(fmt::format("the cloth is carried by {} triangles on {} vertices",
                                    proxy.triangles.size(), proxy.vertex_count()));

  std::vector<EmbeddingWeight> entries;
  embed_points(proxy, user.positions, loose, entries);
  for (int vertex = 0; vertex < user.vertex_count(); ++vertex) {
    if (!held[vertex] || repaired[vertex] < 0) continue;
    const int pin = pins[repaired[vertex]];
    if (const auto place = std::ranges::lower_bound(kept, pin); place != kept.end() && *place == pin)
      entries.emplace_back(vertex, place - kept.begin(), 1);
  }
  Embedding embedding(user, proxy.positions, entries);
  embedding.masses = visible_shares(user);
  return Proxy{.mesh = std::move(proxy), .embedding = std::move(embedding)};
}

}  // namespace lissom
