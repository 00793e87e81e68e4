#include "host/asset/repair.h"

#include <fmt/format.h>

#include <Eigen/Dense>
#include <numeric>
#include <set>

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
  std::set<Element> seen;
  return std::erase_if(elements, [&](Element sorted) {
    std::ranges::sort(sorted);
    return std::ranges::adjacent_find(sorted) != sorted.end() || !seen.insert(sorted).second;
  });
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
  const std::vector<bool> used = used_vertices(mesh);
  std::vector<Eigen::AlignedBox3d> boxes;
  for (const auto& point : mesh.positions.colwise()) boxes.emplace_back(point);
  const NearestItem search(boxes);
  const double limit = std::pow(kCoincident * bounding_diagonal(mesh.positions), 2);
  std::vector<int> twins(mesh.vertex_count());
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    const auto distance = [&](int other) {
      const bool candidate = other < vertex && used[other];
      return candidate ? (mesh.positions.col(other) - mesh.positions.col(vertex)).squaredNorm() : INFINITY;
    };
    const int twin = used[vertex] ? search.find(mesh.positions.col(vertex), distance, limit) : -1;
    twins[vertex] = twin < 0 ? vertex : twins[twin];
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
