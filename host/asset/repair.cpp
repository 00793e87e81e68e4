#include "host/asset/proxies.h"

#include <fmt/format.h>

#include <Eigen/Dense>
#include <numbers>
#include <numeric>

#include "host/geometry/nearest.h"

namespace lissom {
namespace {

constexpr double kCoincident = 1e-6;  // of the mesh's size

std::vector<bool> used_vertices(const Mesh& mesh) {
  std::vector<bool> used(mesh.vertex_count());
  for_each_corner(mesh, [&](int vertex) { used[vertex] = true; });
  return used;
}

void note_count(Mesh& mesh, size_t count, const char* what) {
  if (count > 0) mesh.notes.push_back(fmt::format("{} {}", count, what));
}

/// Points each vertex that repeats the one before it in its strand at that one.
size_t merge_short_segments(const Mesh& mesh, std::vector<int>& twins) {
  const double shortest = 10 * kCoincident * bounding_diagonal(mesh.positions);
  size_t merged = 0;
  for (const std::vector<int>& strand : mesh.strands) {
    for (size_t i = 1; i < strand.size(); ++i) {
      const int previous = twins[strand[i - 1]];
      if ((mesh.positions.col(strand[i]) - mesh.positions.col(previous)).norm() > shortest) continue;
      (strand[i] == strand[0] ? twins[previous] : twins[strand[i]]) =
          strand[i] == strand[0] ? strand[0] : previous;
      ++merged;
    }
  }
  for (int& twin : twins) twin = twins[twin];
  return merged;
}

/// Removes those that repeat a vertex or an earlier element.
template <class Element>
size_t drop_degenerate(std::vector<Element>& elements) {
  std::vector<std::pair<Element, size_t>> sorted(elements.size());
  for (size_t i = 0; i < elements.size(); ++i) {
    sorted[i] = {elements[i], i};
    std::ranges::sort(sorted[i].first);
  }
  std::ranges::stable_sort(sorted);
  std::vector<bool> dropped(elements.size());
  for (size_t i = 0; i < sorted.size(); ++i) {
    const auto& [corners, place] = sorted[i];
    dropped[place] =
        std::ranges::adjacent_find(corners) != corners.end() || (i > 0 && corners == sorted[i - 1].first);
  }
  size_t kept = 0;
  for (size_t i = 0; i < elements.size(); ++i) {
    if (!dropped[i]) elements[kept++] = elements[i];
  }
  elements.resize(kept);
  return sorted.size() - kept;
}

/// In rising order, the used vertices that may have another within `reach`. It spares the others a search.
std::vector<int> crowded_vertices(const Mesh& mesh, double reach) {
  constexpr size_t kMostCompared = 32;
  const Eigen::Vector3d way =
      Eigen::Vector3d(1, std::numbers::sqrt2, std::numbers::pi).normalized();  // along no grid
  const std::vector<bool> used = used_vertices(mesh);
  std::vector<std::pair<double, int>> line;
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    if (used[vertex]) line.emplace_back(way.dot(mesh.positions.col(vertex) - mesh.positions.col(0)), vertex);
  }
  std::ranges::stable_sort(line);
  std::vector<bool> crowded(mesh.vertex_count());
  for (size_t i = 0; i < line.size(); ++i) {
    const auto [along, vertex] = line[i];
    const bool too_many = i + kMostCompared < line.size() && line[i + kMostCompared].first - along <= reach;
    for (size_t j = i + 1; j < line.size() && j <= i + kMostCompared && line[j].first - along <= reach; ++j) {
      const int other = line[j].second;
      if (too_many || (mesh.positions.col(other) - mesh.positions.col(vertex)).norm() <= reach)
        crowded[vertex] = crowded[other] = true;
    }
  }
  std::vector<int> vertices;
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    if (crowded[vertex]) vertices.push_back(vertex);
  }
  return vertices;
}

size_t count_inverted(const Mesh& mesh) {
  return std::ranges::count_if(mesh.tets, [&](const auto& tet) {
    const Eigen::Matrix3d edges =
        mesh.positions(Eigen::all, std::array{tet[1], tet[2], tet[3]}).colwise() - mesh.positions.col(tet[0]);
    return edges.determinant() < 0;
  });
}

}  // namespace

std::vector<int> find_twins(const Mesh& mesh) {
  std::vector<int> twins(mesh.vertex_count());
  std::iota(twins.begin(), twins.end(), 0);
  const double reach = kCoincident * bounding_diagonal(mesh.positions);
  const std::vector<int> crowded = crowded_vertices(mesh, 1.01 * reach);
  if (crowded.empty()) return twins;
  std::vector<Eigen::AlignedBox3d> boxes;
  boxes.reserve(crowded.size());
  for (const int vertex : crowded) boxes.emplace_back(mesh.positions.col(vertex));
  const NearestItem search(boxes);
  for (const int vertex : crowded) {
    const auto distance = [&](int item) {
      const int other = crowded[item];
      return other < vertex ? (mesh.positions.col(other) - mesh.positions.col(vertex)).squaredNorm()
                            : INFINITY;
    };
    if (const int item = search.find(mesh.positions.col(vertex), distance, reach * reach); item >= 0)
      twins[vertex] = twins[crowded[item]];
  }
  return twins;
}

Proxy repair(Mesh mesh, bool weld) {
  const std::vector<bool> used = used_vertices(mesh);
  std::vector<int> extra = mesh.extra_nodes;
  std::ranges::sort(extra);
  extra.erase(std::unique(extra.begin(), extra.end()), extra.end());
  std::erase_if(extra, [&](int vertex) { return used[vertex]; });
  note_count(mesh, std::ranges::count(used, false) - extra.size(),
             "vertices are in no element, and ride with the driver");
  note_count(mesh, extra.size(), "nodes of quadratic or higher elements follow linear ones");
  note_count(mesh, count_inverted(mesh), "inverted tets are treated as right side out");

  std::vector<int> twins(mesh.vertex_count());
  std::iota(twins.begin(), twins.end(), 0);
  if (weld && mesh.strands.empty()) twins = find_twins(mesh);
  size_t welded = 0;
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) welded += size_t{twins[vertex] != vertex};
  const size_t merged = merge_short_segments(mesh, twins);
  note_count(mesh, welded, "duplicate vertices on seams are welded; [mesh] weld = false keeps them apart");
  note_count(mesh, merged, "zero-length segments are merged");

  Mesh clean{
      .positions = mesh.positions, .tets = mesh.tets, .triangles = mesh.triangles, .strands = mesh.strands};
  for_each_corner(clean, [&](int& vertex) { vertex = twins[vertex]; });
  for (auto& strand : clean.strands) strand.erase(std::unique(strand.begin(), strand.end()), strand.end());
  std::erase_if(clean.strands, [](const auto& strand) { return strand.size() < 2; });
  const size_t dropped = drop_degenerate(clean.triangles) + drop_degenerate(clean.tets);
  note_count(mesh, dropped, "doubled or collapsed elements are left out");
  if (welded + merged + dropped + extra.size() == 0)
    return {.mesh = std::move(mesh), .embedding = std::nullopt};

  clean.notes = mesh.notes;
  const std::vector<int> kept = drop_unused_vertices(clean);
  std::vector<EmbeddingWeight> entries;
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    const auto found = std::ranges::lower_bound(kept, twins[vertex]);
    if (found != kept.end() && *found == twins[vertex]) entries.emplace_back(vertex, found - kept.begin(), 1);
  }
  embed_points(clean, mesh.positions, extra, entries);
  Embedding embedding(std::move(mesh), clean.positions, entries);
  return {.mesh = std::move(clean), .embedding = std::move(embedding), .file_vertices = kept};
}

}  // namespace lissom
