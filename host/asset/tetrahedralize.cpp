#include "host/asset/proxies.h"

#include <fmt/format.h>

#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "host/asset/implicit_mesher.h"
#include "host/geometry/distance_grid.h"
#include "host/mesh/topology.h"

namespace lissom {
namespace {

constexpr int kGridCells = 96;
// In cells. A surface's sheets and thin parts need some volume. A solid has its own, and only gets back what
// flat faces cut off.
constexpr double kSurfaceInflation = 0.6;
constexpr double kSolidInflation = 0.1;

/// The inflated surface as the mesher wants it: within 1 of the origin.
class UnitShape {
 public:
  explicit UnitShape(const Mesh& surface) : grid_(make_distance_grid(surface, kGridCells, 3)) {
    const Eigen::Vector3d half = (grid_.position(grid_.size - 1) - grid_.origin) / 2;
    center_ = grid_.origin + half;
    radius_ = half.norm();
    const double inflation = surface.tets.empty() ? kSurfaceInflation : kSolidInflation;
    for (float& value : grid_.values) value -= static_cast<float>(inflation * grid_.spacing);
    for (size_t i = 0; i < grid_.values.size(); ++i) {
      if (grid_.values[i] >= 0) continue;
      for (int side = 0; side < 6; ++side) {
        Eigen::Array3i other = grid_.node(i);
        other[side / 2] += side % 2 * 2 - 1;
        const double outside = grid_.values[grid_.index(other)];
        if (outside < 0) continue;
        const double share = outside / (outside - grid_.values[i]);
        const Eigen::Vector3d point =
            share * grid_.position(grid_.node(i)) + (1 - share) * grid_.position(other);
        crossings_.push_back(
            {.point = (point - center_) / radius_, .thickness = thickness_at(point) / radius_});
      }
    }
  }

  Eigen::Vector3d to_world(const Coordinates& p) const {
    return center_ + radius_ * Eigen::Vector3d::Map(p.data());
  }

  TetSoup mesh(double edge, bool polish) const {
    TetSoup soup;
    for (int halvings = 0; halvings < 3 && soup.tets.empty(); ++halvings)
      soup = mesh_implicit_shape(seeded(std::ldexp(edge, -halvings)), edge, polish);
    return soup;
  }

  ImplicitShape seeded(double edge) const {
    ImplicitShape shape{.level = [this](const Coordinates& p) { return grid_.at(to_world(p)); },
                        .surface_points = {}};
    for (const Crossing& crossing : crossings_) {
      // Refinement finds a thin part only if its seeds are about as close as it is thick.
      const Eigen::Vector3d& p = crossing.point;
      const double spacing = std::clamp(crossing.thickness, 0.3 * edge, 1.5 * edge);
      const auto crowds = [&](const Coordinates& seed) {
        return (p - Eigen::Vector3d::Map(seed.data())).norm() < spacing;
      };
      if (std::none_of(shape.surface_points.rbegin(), shape.surface_points.rend(), crowds))
        shape.surface_points.push_back({p.x(), p.y(), p.z()});
    }
    return shape;
  }

 private:
  struct Crossing {
    Eigen::Vector3d point;
    double thickness;
  };

  double thickness_at(const Eigen::Vector3d& point) const {
    const auto slope = [&](int axis) {
      const Eigen::Vector3d step = 0.25 * grid_.spacing * Eigen::Vector3d::Unit(axis);
      return grid_.at(point + step) - grid_.at(point - step);
    };
    const Eigen::Vector3d outward = Eigen::Vector3d(slope(0), slope(1), slope(2)).normalized();
    int cells = 1;
    while (cells < kGridCells && grid_.at(point - cells * grid_.spacing * outward) < 0) ++cells;
    return cells * grid_.spacing;
  }

  DistanceGrid grid_;
  Eigen::Vector3d center_;
  double radius_;
  std::vector<Crossing> crossings_;
};

/// The edge length that comes closest to the budget from below.
std::optional<double> fit_edge(const UnitShape& shape, int budget) {
  constexpr int kMostTries = 12;
  std::optional<double> best;
  size_t most = 0;
  double edge = 0.25;
  double too_fine = 0;
  for (int tries = 0; tries < kMostTries && static_cast<double>(most) < 0.85 * budget; ++tries) {
    const size_t count = shape.mesh(edge, false).points.size();
    if (count > most && std::cmp_less_equal(count, budget)) {
      most = count;
      best = edge;
    }
    if (std::cmp_greater(count, budget)) too_fine = std::max(too_fine, edge);
    const double halfway = std::sqrt(edge * too_fine);
    edge *= std::clamp(std::pow(static_cast<double>(count) / (0.93 * budget), 0.42), 0.5, 2.0);
    if (edge <= too_fine) edge = halfway;
  }
  return best;
}

/// Tets that share only a vertex or an edge would flap about it, so parts are joined through faces.
Groups parts_of(const Mesh& mesh) {
  Groups parts(static_cast<int>(mesh.tets.size()));
  std::map<Face, int> owners;
  for (int index = 0; index < std::ssize(mesh.tets); ++index) {
    const auto& tet = mesh.tets[index];
    for (int i = 0; i < 4; ++i) {
      Face face{tet[i], tet[(i + 1) % 4], tet[(i + 2) % 4]};
      std::ranges::sort(face);
      parts.join(index, owners.try_emplace(face, index).first->second);
    }
  }
  return parts;
}

/// Returns how many parts it removed.
size_t drop_loose_parts(Mesh& solid, const Points& points, const std::vector<int>& held) {
  std::vector<EmbeddingWeight> entries;
  embed_points(solid, points, held, entries);
  std::vector<bool> fixed(solid.vertex_count());
  for (const EmbeddingWeight& entry : entries) fixed[entry.col()] = true;
  Groups parts = parts_of(solid);
  std::set<int> all;
  std::set<int> anchored;
  for (int i = 0; i < std::ssize(solid.tets); ++i) {
    all.insert(parts.root(i));
    if (std::ranges::count_if(solid.tets[i], [&](int vertex) { return fixed[vertex]; }) >= 3)
      anchored.insert(parts.root(i));
  }
  if (anchored.empty()) return 0;
  const auto* first = solid.tets.data();
  std::erase_if(solid.tets, [&](const auto& tet) {
    return !anchored.contains(parts.root(static_cast<int>(&tet - first)));
  });
  drop_unused_vertices(solid);
  return all.size() - anchored.size();
}

}  // namespace

std::optional<Proxy> tetrahedralize(const Mesh& surface, const std::vector<bool>& held, int budget) {
  const UnitShape shape(surface);
  const std::optional<double> edge = fit_edge(shape, budget);
  if (!edge) return std::nullopt;
  TetSoup soup = shape.mesh(*edge, true);
  Mesh solid{.positions = Points(3, soup.points.size()),
             .tets = std::move(soup.tets),
             .triangles = {},
             .strands = {}};
  for (int v = 0; v < solid.vertex_count(); ++v) solid.positions.col(v) = shape.to_world(soup.points[v]);

  std::vector<int> vertices(surface.vertex_count());
  std::iota(vertices.begin(), vertices.end(), 0);
  std::vector<int> held_vertices = vertices;
  std::erase_if(held_vertices, [&](int vertex) { return !held[vertex]; });
  const size_t loose = drop_loose_parts(solid, surface.positions, held_vertices);
  solid.notes = surface.notes;
  solid.notes.push_back(fmt::format("the surface is embedded in {} tets on {} vertices", solid.tets.size(),
                                    solid.vertex_count()));
  if (loose > 0)
    solid.notes.push_back(
        fmt::format("{} separate parts are not attached, and ride on the nearest part that is", loose));

  std::vector<EmbeddingWeight> entries;
  embed_points(solid, surface.positions, vertices, entries);
  Embedding embedding(surface, solid.positions, entries);
  embedding.masses = visible_shares(surface);
  const Eigen::ArrayXd gaps = embedding.offsets.colwise().norm();
  if (const double missed =
          (gaps > 0.01 * bounding_diagonal(surface.positions)).select(embedding.masses, 0).sum();
      missed > 0.005) {
    solid.notes.push_back(
        fmt::format("{:.1f}% of the surface is far from any tet, and will move stiffly; a higher [mesh] "
                    "budget helps thin parts",
                    100 * missed));
  }
  return Proxy{.mesh = std::move(solid), .embedding = std::move(embedding)};
}

}  // namespace lissom
