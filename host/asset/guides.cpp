#include "host/asset/proxies.h"

#include <fmt/format.h>

#include <numeric>

namespace lissom {
namespace {

constexpr int kGuidePoints = 12;
constexpr int kGuidesPerStrand = 3;

using GuideShape = Eigen::Matrix<double, 3, kGuidePoints>;

struct MeasuredStrand {
  std::vector<double> arc;  // from the root to each vertex
  GuideShape shape;         // evenly spaced

  MeasuredStrand(const Points& x, const std::vector<int>& strand) : arc(1, 0) {
    for (size_t i = 1; i < strand.size(); ++i)
      arc.push_back(arc.back() + (x.col(strand[i]) - x.col(strand[i - 1])).norm());
    size_t next = 1;
    for (int k = 0; k < kGuidePoints; ++k) {
      const double at = length() * k / (kGuidePoints - 1);
      while (next + 1 < arc.size() && arc[next] < at) ++next;
      const double share = (at - arc[next - 1]) / std::max(arc[next] - arc[next - 1], 1e-300);
      shape.col(k) = (1 - share) * x.col(strand[next - 1]) + share * x.col(strand[next]);
    }
  }

  double length() const { return arc.back(); }
  double distance_to(const MeasuredStrand& other) const { return (shape - other.shape).squaredNorm(); }

  /// Resampling a tight curl can leave a fold or a tiny segment, which rods cannot have.
  bool is_smooth() const {
    const Eigen::Matrix3Xd edges = shape.rightCols<kGuidePoints - 1>() - shape.leftCols<kGuidePoints - 1>();
    for (int k = 1; k < edges.cols(); ++k) {
      if (edges.col(k).normalized().dot(edges.col(k - 1).normalized()) < -0.7) return false;
    }
    return edges.colwise().norm().minCoeff() > 0.05 * length() / kGuidePoints;
  }
};

/// Each next guide is the strand that least resembles those so far.
std::vector<int> spread_guides(const std::vector<MeasuredStrand>& strands, size_t count) {
  const auto longest = std::ranges::max_element(strands, {}, &MeasuredStrand::length);
  std::vector<double> distances;
  distances.reserve(strands.size());
  for (const MeasuredStrand& strand : strands)
    distances.push_back(strand.length() > 0.02 * longest->length() && strand.is_smooth() ? INFINITY : 0);
  std::vector<int> guides;
  while (guides.size() < count) {
    const auto farthest = std::ranges::max_element(distances);
    if (*farthest == 0) break;
    const MeasuredStrand& guide = strands[guides.emplace_back(farthest - distances.begin())];
    for (size_t i = 0; i < strands.size(); ++i)
      distances[i] = std::min(distances[i], strands[i].distance_to(guide));
  }
  return guides;
}

/// Guide numbers with weights that sum to 1.
std::vector<std::pair<double, int>> nearest_guides(const MeasuredStrand& strand,
                                                   const std::vector<MeasuredStrand>& strands,
                                                   const std::vector<int>& guides) {
  std::vector<std::pair<double, int>> nearest;
  nearest.reserve(guides.size());
  for (int i = 0; i < std::ssize(guides); ++i)
    nearest.emplace_back(1 / (strand.distance_to(strands[guides[i]]) + 1e-24), i);
  const auto kept = nearest.begin() + std::min<ptrdiff_t>(kGuidesPerStrand, std::ssize(nearest));
  std::ranges::partial_sort(nearest, kept, std::greater{});
  nearest.erase(kept, nearest.end());
  double sum = 0;
  for (const auto& [weight, guide] : nearest) sum += weight;
  for (auto& [weight, guide] : nearest) weight /= sum;
  return nearest;
}

}  // namespace

std::optional<Proxy> choose_guides(const Mesh& groom, const std::vector<bool>& held, int budget) {
  std::vector<MeasuredStrand> strands;
  strands.reserve(groom.strands.size());
  for (const std::vector<int>& strand : groom.strands) strands.emplace_back(groom.positions, strand);
  const std::vector<int> guides = spread_guides(strands, budget / kGuidePoints);
  if (guides.empty()) return std::nullopt;
  Mesh rods{.positions = Points(3, kGuidePoints * guides.size()), .tets = {}, .triangles = {}, .strands = {}};
  for (int i = 0; i < std::ssize(guides); ++i) {
    rods.positions.middleCols<kGuidePoints>(kGuidePoints * i) = strands[guides[i]].shape;
    std::vector<int>& vertices = rods.strands.emplace_back(kGuidePoints);
    std::iota(vertices.begin(), vertices.end(), kGuidePoints * i);
  }
  rods.notes = groom.notes;
  rods.notes.push_back(
      fmt::format("{} strands follow {} guides of {} points", strands.size(), guides.size(), kGuidePoints));

  std::vector<EmbeddingWeight> entries;
  std::vector<Link> links;
  for (size_t s = 0; s < strands.size(); ++s) {
    const std::vector<int>& vertices = groom.strands[s];
    const std::vector<double>& arc = strands[s].arc;
    const auto nearest = nearest_guides(strands[s], strands, guides);
    for (size_t i = 1; i < vertices.size(); ++i) {
      if (held[vertices[i]]) continue;
      links.push_back({.vertex = vertices[i],
                       .parent = vertices[i - 1],
                       .length = std::max(kShortestLink, static_cast<float>(arc[i] - arc[i - 1]))});
      for (const auto& [weight, guide] : nearest) {
        // By distance from the root, so that a short strand does not swing like the tip of a long guide.
        const double at = (kGuidePoints - 1) * arc[i] / std::max(strands[guides[guide]].length(), arc.back());
        const int below = std::min(static_cast<int>(at), kGuidePoints - 2);
        entries.emplace_back(vertices[i], kGuidePoints * guide + below, weight * (below + 1 - at));
        entries.emplace_back(vertices[i], kGuidePoints * guide + below + 1, weight * (at - below));
      }
    }
  }
  Embedding embedding(groom, rods.positions, entries);
  embedding.links = std::move(links);
  embedding.masses = visible_shares(groom);
  return Proxy{.mesh = std::move(rods), .embedding = std::move(embedding)};
}

}  // namespace lissom
