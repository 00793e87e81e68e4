#include "training/nodes/layout.h"

#include <map>
#include <numeric>
#include <queue>
#include <set>
#include <span>

#include "host/mesh/topology.h"

namespace lissom {
namespace {

class EdgeGraph {
 public:
  explicit EdgeGraph(const Mesh& mesh) : edges_(mesh_edges(mesh)), around_(mesh.vertex_count()) {
    for (const auto& [a, b] : edges_) {
      const auto length = static_cast<float>((mesh.positions.col(a) - mesh.positions.col(b)).norm());
      around_[a].emplace_back(length, b);
      around_[b].emplace_back(length, a);
    }
  }

  const std::vector<std::array<int, 2>>& edges() const { return edges_; }

  Eigen::VectorXf distances_from(const std::vector<int>& sources) const {
    Eigen::VectorXf distances = Eigen::VectorXf::Constant(std::ssize(around_), INFINITY);
    std::priority_queue<Way, std::vector<Way>, std::greater<>> open;
    for (const int source : sources) open.emplace(distances[source] = 0, source);
    while (!open.empty()) {
      const auto [distance, vertex] = open.top();
      open.pop();
      if (distance > distances[vertex]) continue;
      for (const auto& [length, next] : around_[vertex]) {
        if (distance + length < distances[next]) open.emplace(distances[next] = distance + length, next);
      }
    }
    return distances;
  }

  /// Those vertices, and their neighbours.
  std::vector<bool> grown(const std::vector<bool>& chosen) const {
    std::vector<bool> more = chosen;
    for (const auto& [a, b] : edges_) {
      if (chosen[a] || chosen[b]) more[a] = more[b] = true;
    }
    return more;
  }

 private:
  using Way = std::pair<float, int>;  // a length, and the vertex at its end
  std::vector<std::array<int, 2>> edges_;
  std::vector<std::vector<Way>> around_;
};

/// Farthest-point samples of some vertices.
class Samples {
 public:
  /// They keep away from whatever is at `first` distances, too.
  Samples(const EdgeGraph& graph, std::vector<int> candidates, const Eigen::VectorXf& first)
      : graph_(graph), candidates_(std::move(candidates)), first_(first), nearest_(first) {}

  /// How far the next would be from all others.
  float gap() const { return candidates_.empty() ? 0 : nearest_(candidates_).maxCoeff(); }
  void add() {
    add(*std::ranges::max_element(candidates_, {}, [&](int v) { return nearest_[v]; }));
  }
  void add(int vertex) {
    vertices.push_back(vertex);
    nearest_ = nearest_.cwiseMin(distances.emplace_back(graph_.distances_from({vertex})));
  }

  /// Moves each, within its own region, as far from the others as it can go. That evens out their spacing.
  void relax() {
    for (size_t i = 0; i < vertices.size(); ++i) {
      const float before = from_others(i, vertices[i]);
      float furthest = before;
      for (const int v : candidates_) {
        if (distances[i][v] >= before) continue;
        if (const float gap = from_others(i, v); gap > furthest && gap > distances[i][v]) {
          furthest = gap;
          vertices[i] = v;
        }
      }
      if (furthest > before) distances[i] = graph_.distances_from({vertices[i]});
    }
  }

  float from_others(size_t own, int vertex) const {
    float gap = first_[vertex];
    for (size_t i = 0; i < distances.size(); ++i) gap = i == own ? gap : std::min(gap, distances[i][vertex]);
    return gap;
  }

  std::vector<int> vertices;
  std::vector<Eigen::VectorXf> distances;

 private:
  const EdgeGraph& graph_;
  std::vector<int> candidates_;
  Eigen::VectorXf first_, nearest_;
};

std::vector<int> indices_of(const std::vector<bool>& chosen) {
  std::vector<int> indices;
  for (int i = 0; i < std::ssize(chosen); ++i) {
    if (chosen[i]) indices.push_back(i);
  }
  return indices;
}

Samples free_samples(const Body& body, const EdgeGraph& graph, const std::vector<bool>& free, int wanted) {
  const Eigen::VectorXf from_attached = graph.distances_from(indices_of(body.attached));
  Samples samples(graph, indices_of(free), from_attached);
  for (const std::vector<int>& piece : free_components(body))
    samples.add(*std::ranges::max_element(piece, {}, [&](int v) { return from_attached[v]; }));
  while (std::ssize(samples.vertices) < wanted && samples.gap() > 1e-4 * body.size()) samples.add();
  constexpr int kPasses = 8;
  for (int pass = 0; pass < kPasses; ++pass) samples.relax();
  return samples;
}

/// A strand's root is clamped by its last two attached vertices, and a solid by any four.
Samples pin_samples(const Body& body, const EdgeGraph& graph, const std::vector<bool>& free, double spacing) {
  const bool rods = body.kind == MeshKind::kRods;
  std::vector<bool> near = rods ? graph.grown(graph.grown(free)) : graph.grown(free);
  for (int v = 0; v < body.vertex_count(); ++v) near[v] = near[v] && !free[v];
  Samples pins(graph, indices_of(near), Eigen::VectorXf::Constant(body.vertex_count(), INFINITY));
  const size_t fewest = body.kind == MeshKind::kSolid ? 4 : 2;
  const double widest = rods ? 0 : 0.6 * spacing;
  while (pins.gap() > std::max(1e-4 * body.size(), pins.vertices.size() < fewest ? 0 : widest)) pins.add();
  return pins;
}

void join_regions(const Body& body, const EdgeGraph& graph, const std::vector<bool>& free, bool second_ring,
                  NodeLayout& layout) {
  std::vector<int> owners(body.vertex_count(), -1);
  layout.masses.setZero(layout.count());
  for (int v = 0; v < body.vertex_count(); ++v) {
    if (int nearest = 0; std::isfinite(layout.distances.row(v).minCoeff(&nearest))) {
      owners[v] = nearest;
      layout.masses[nearest] += body.masses[v];
    }
  }
  std::vector<std::set<int>> near(layout.count());
  const std::vector<bool> moving = graph.grown(free);
  for (const auto& [a, b] : graph.edges()) {
    if (owners[a] == owners[b] || !(moving[a] || moving[b])) continue;
    near[owners[a]].insert(owners[b]);
    near[owners[b]].insert(owners[a]);
  }
  for (int node = 0; node < layout.count(); ++node) {
    layout.near.emplace_back(near[node].begin(), near[node].end());
    std::map<int, int> paths;
    for (const int neighbour : near[node]) {
      for (const int other : near[neighbour]) ++paths[other];
    }
    layout.far.emplace_back();
    for (const auto& [other, count] : paths) {
      if (second_ring && count >= 2 && other != node && !near[node].contains(other) &&
          std::min(node, other) < layout.free_count)
        layout.far.back().push_back(other);
    }
  }
}

/// Halves them along their longest side, again and again.
void order_by_place(const Points& positions, std::span<int> vertices) {
  constexpr size_t kNarrowest = 4;
  if (vertices.size() <= kNarrowest) return;
  const Points points = positions(Eigen::all, vertices);
  Eigen::Index axis = 0;
  (points.rowwise().maxCoeff() - points.rowwise().minCoeff()).maxCoeff(&axis);
  std::ranges::stable_sort(vertices, {}, [&](int v) { return positions(axis, v); });
  const size_t half = (vertices.size() + kNarrowest - 1) / kNarrowest / 2 * kNarrowest;
  order_by_place(positions, vertices.first(half));
  order_by_place(positions, vertices.subspan(half));
}

/// Piece by piece, in bands from the root to the tip. The runtime steps a vector of nodes at once, and pays
/// for each other vector that they are joined to, and for each collider that any of them is near.
std::vector<int> in_order(const Body& body, const EdgeGraph& graph, const std::vector<int>& samples) {
  constexpr size_t kWidest = 16;
  const Eigen::VectorXf from_attached = graph.distances_from(indices_of(body.attached));
  const std::set<int> chosen(samples.begin(), samples.end());
  std::vector<int> ordered;
  for (std::vector<int>& piece : free_components(body)) {
    std::erase_if(piece, [&](int v) { return !chosen.contains(v); });
    std::ranges::stable_sort(piece, {}, [&](int v) { return from_attached[v]; });
    for (size_t first = 0; first < piece.size(); first += kWidest)
      order_by_place(body.rest.positions,
                     std::span(piece).subspan(first, std::min(kWidest, piece.size() - first)));
    ordered.insert(ordered.end(), piece.begin(), piece.end());
  }
  return ordered;
}

}  // namespace

NodeLayout lay_out_nodes(const Body& body, const NodeLayoutPlan& plan) {
  const EdgeGraph graph(body.rest);
  std::vector<bool> free = body.attached;
  free.flip();
  const Samples nodes = free_samples(body, graph, free, plan.nodes);
  NodeLayout layout{.vertices = in_order(body, graph, nodes.vertices),
                    .free_count = static_cast<int>(nodes.vertices.size())};
  for (size_t i = 0; i < nodes.vertices.size(); ++i)
    layout.spacing +=
        std::min<double>(nodes.from_others(i, nodes.vertices[i]), body.size()) / layout.free_count;
  std::vector<int> pins = pin_samples(body, graph, free, layout.spacing).vertices;
  std::ranges::sort(pins);
  layout.vertices.insert(layout.vertices.end(), pins.begin(), pins.end());
  layout.distances.resize(body.vertex_count(), layout.count());
  for (int i = 0; i < layout.count(); ++i)
    layout.distances.col(i) = graph.distances_from({layout.vertices[i]});
  join_regions(body, graph, free, plan.second_ring, layout);
  return layout;
}

}  // namespace lissom
