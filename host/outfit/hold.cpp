#include "host/outfit/outfit.h"

#include <map>
#include <numbers>

#include "host/asset/proxies.h"
#include "host/geometry/ray.h"
#include "host/geometry/surface_search.h"
#include "host/mesh/topology.h"
#include "host/outfit/pieces.h"

namespace lissom {
namespace {

// Of a piece's size.
constexpr double kTouching = 0.012;
constexpr double kTopBand = 0.035;
constexpr double kFurthestWaistband = 0.15;
/// How much being lower counts against a sheet's vertex, beside being further from the body.
constexpr double kDropCost = 0.5;

class HoldFinder {
 public:
  HoldFinder(const Mesh& part, const SkinnedMesh& wearer)
      : part_(part),
        wearer_(wearer),
        search_(wearer.mesh),
        twins_(find_twins(part)),
        gaps_(part.vertex_count()),
        joints_(part.vertex_count(), -1) {}

  std::vector<int> hold_of(const Piece& piece, const std::vector<bool>& seam) {
    std::vector<int> sewn;
    std::ranges::copy_if(piece.vertices, std::back_inserter(sewn), [&](int vertex) { return seam[vertex]; });
    // All of it coincides with something if its lining is another part.
    if (!sewn.empty() && sewn.size() < piece.vertices.size()) return sewn;
    measure(piece);
    if (piece.is_closed(part_.positions, std::vector<bool>(seam.size())) && !piece.is_thin())
      return footprint(piece);
    const std::vector<int> band = waistband(piece);
    return band.empty() ? top_edge(piece) : band;
  }

 private:
  double height(int vertex) const { return part_.positions(1, vertex); }

  void measure(const Piece& piece) {
    for (const int vertex : piece.vertices) {
      const SurfacePoint nearest = search_.nearest(part_.positions.col(vertex));
      if (nearest.triangle < 0) continue;
      gaps_[vertex] = search_.contains(part_.positions.col(vertex)) ? 0 : nearest.distance;
      joints_[vertex] = main_joint(wearer_.weights, wearer_.mesh.triangles[nearest.triangle]);
    }
  }

  /// Those within `slack` of the lowest cost, and at least `fewest` places.
  template <class Cost>
  std::vector<int> cheapest(const Piece& piece, const Cost& cost, double slack, size_t fewest) const {
    std::vector<double> costs;
    for (const int vertex : piece.vertices) {
      if (twins_[vertex] == vertex) costs.push_back(cost(vertex));
    }
    std::ranges::sort(costs);
    const double limit =
        std::max(costs.front() + slack, costs[std::min(fewest, costs.size() - 1) - 1] + 1e-5 * piece.size);
    std::vector<int> chosen;
    std::ranges::copy_if(piece.vertices, std::back_inserter(chosen), [&](int v) { return cost(v) <= limit; });
    return chosen;
  }

  std::vector<int> waistband(const Piece& piece) const {
    if (piece.rims.size() < 2) return {};
    const auto mean_height = [&](const std::vector<int>& rim) { return part_.positions(1, rim).mean(); };
    const std::vector<int>& top = *std::ranges::max_element(piece.rims, {}, mean_height);
    const double highest = part_.positions(1, piece.vertices).maxCoeff();
    const bool fits = std::ranges::all_of(top, [&](int v) {
      return std::max(gaps_[v], highest - height(v)) < kFurthestWaistband * piece.size;
    });
    return fits ? top : std::vector<int>{};
  }

  std::vector<int> top_edge(const Piece& piece) const {
    const auto cost = [&](int vertex) { return gaps_[vertex] - kDropCost * height(vertex); };
    return cheapest(piece, cost, kTopBand * piece.size, 2);
  }

  /// The largest patch that touches one joint's skin. Elsewhere it only brushes the body, as a lock of hair
  /// does a cheek.
  std::vector<int> footprint(const Piece& piece) const {
    const std::vector<int> touching =
        cheapest(piece, [&](int v) { return gaps_[v]; }, kTouching * piece.size, 3);
    const auto touches = [&](int vertex) { return std::ranges::binary_search(touching, vertex); };
    Groups patches(part_.vertex_count());
    for (const Face& face : surface_triangles(part_)) {
      for (int i = 0; i < 3; ++i) {
        const int a = twins_[face[i]], b = twins_[face[(i + 1) % 3]];
        if (touches(a) && touches(b) && joints_[a] == joints_[b]) patches.join(a, b);
      }
    }
    std::map<int, std::vector<int>> members;
    for (const int vertex : touching) members[patches.root(twins_[vertex])].push_back(vertex);
    const auto spread = [&](const auto& patch) {
      return bounding_diagonal(part_.positions(Eigen::all, patch.second));
    };
    const std::vector<int>& largest = std::ranges::max_element(members, {}, spread)->second;
    const auto places = std::ranges::count_if(largest, [&](int vertex) { return twins_[vertex] == vertex; });
    return places >= 3 ? largest : touching;
  }

  const Mesh& part_;
  const SkinnedMesh& wearer_;
  SurfaceSearch search_;
  std::vector<int> twins_;
  std::vector<double> gaps_;  // to the wearer; 0 inside it
  std::vector<int> joints_;   // that move the nearest skin
};

}  // namespace

std::vector<bool> find_hold(const Mesh& part, const std::vector<bool>& seam, const SkinnedMesh& wearer) {
  std::vector<bool> held(part.vertex_count());
  if (part.triangles.empty() && part.tets.empty()) {
    for (const std::vector<int>& strand : part.strands) held[strand[0]] = held[strand[1]] = true;
    return held;
  }
  HoldFinder finder(part, wearer);
  for (const Piece& piece : pieces_of(part)) {
    for (const int vertex : finder.hold_of(piece, seam)) held[vertex] = true;
  }
  return held;
}

void hold_bodice(const Mesh& part, const Skeleton& skeleton, std::vector<bool>& held) {
  constexpr int kRays = 8;
  constexpr double kFitted = 0.14;  // heights from the spine; a cloak is further out
  if (skeleton.role("leftUpperLeg") < 0 || skeleton.role("leftUpperArm") < 0) return;
  const auto place = [&](const char* role) {
    return Eigen::Vector3d(skeleton.bind[skeleton.role(role)].position.data());
  };
  const double hip = place("leftUpperLeg").y(), trunk = place("leftUpperArm").y() - hip,
               waist = hip + 0.25 * trunk;
  if (part.positions.row(1).minCoeff() > hip - 0.1 * trunk) return;
  Eigen::Vector3d ribs(
      skeleton.bind[skeleton.role("chest") >= 0 ? skeleton.role("chest") : skeleton.pelvis].position.data());
  ribs.y() = hip + 0.5 * trunk;
  int around = 0;
  for (int ray = 0; ray < kRays; ++ray) {
    const double angle = 2 * std::numbers::pi * ray / kRays;
    around += int{ray_meets(ribs, {std::sin(angle), 0, std::cos(angle)}, kFitted * skeleton.height,
                            part.positions, part.triangles)};
  }
  if (around < kRays - 1) return;  // it may have one opening
  for (int vertex = 0; vertex < part.vertex_count(); ++vertex) {
    if (part.positions(1, vertex) >= waist) held[vertex] = true;
  }
}

}  // namespace lissom
