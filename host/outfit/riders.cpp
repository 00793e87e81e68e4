#include "host/outfit/riders.h"

#include <deque>

#include "host/geometry/surface_search.h"
#include "host/outfit/pieces.h"

namespace lissom {
namespace {

// Of the whole part's size.
constexpr double kLayerGap = 0.012;
constexpr double kTouch = 0.005;

class RiderFinder {
 public:
  RiderFinder(const Mesh& part, std::vector<Piece> pieces, const Mesh& wearer, const std::vector<bool>& seam)
      : part_(part),
        pieces_(std::move(pieces)),
        size_(bounding_diagonal(part.positions)),
        carriers_(pieces_.size(), -1) {
    std::ranges::stable_sort(pieces_, std::greater{}, &Piece::area);
    std::vector<size_t> owners(part.vertex_count());
    const SurfaceSearch body(wearer);
    for (size_t piece = 0; piece < pieces_.size(); ++piece) {
      double& gap = body_gaps_.emplace_back(INFINITY);
      Eigen::AlignedBox3d& box = boxes_.emplace_back();
      for (const int vertex : pieces_[piece].vertices) {
        owners[vertex] = piece;
        box.extend(part.positions.col(vertex));
        gap = seam[vertex] ? 0 : std::min(gap, body.nearest(part.positions.col(vertex), {}, gap).distance);
      }
      if (gap > 0 && std::ranges::any_of(pieces_[piece].vertices,
                                         [&](int v) { return body.contains(part.positions.col(v)); }))
        gap = 0;
    }
    // Each piece is searched alone, on vertices of its own.
    surfaces_.resize(pieces_.size());
    for (const Face& face : part.triangles) {
      const std::vector<int>& own = pieces_[owners[face[0]]].vertices;
      Face& local = surfaces_[owners[face[0]]].triangles.emplace_back();
      for (int i = 0; i < 3; ++i)
        local[i] = static_cast<int>(std::ranges::lower_bound(own, face[i]) - own.begin());
    }
    for (size_t piece = 0; piece < pieces_.size(); ++piece) {
      surfaces_[piece].positions = part.positions(Eigen::all, pieces_[piece].vertices);
      searches_.emplace_back(surfaces_[piece]);
    }
  }

  /// Calls visit(vertex, corners, weights) for each vertex that rides.
  template <class Visit>
  void for_each_rider(const Visit& visit) {
    for (int piece = 0; piece < std::ssize(pieces_); ++piece) {
      for (int other = 0; other < piece && carriers_[piece] < 0; ++other) {
        if (carriers_[other] < 0 && share_near(piece, other, kLayerGap) >= 0.85) carriers_[piece] = other;
      }
    }
    for (int piece = 0; piece < std::ssize(pieces_); ++piece) {
      for (int other = 0; other < std::ssize(pieces_) && carriers_[piece] < 0; ++other) {
        if (hangs_on(piece, other)) carriers_[piece] = other;
      }
    }
    for (int piece = 0; piece < std::ssize(pieces_); ++piece) {
      const int carrier = root_of(piece);
      for (const int vertex : carrier == piece ? std::vector<int>() : pieces_[piece].vertices) {
        const SurfacePoint nearest = searches_[carrier].nearest(part_.positions.col(vertex));
        Face corners = surfaces_[carrier].triangles[nearest.triangle];
        for (int& corner : corners) corner = pieces_[carrier].vertices[corner];
        visit(vertex, corners, nearest.weights);
      }
    }
  }

 private:
  int root_of(int piece) const {
    while (carriers_[piece] >= 0) piece = carriers_[piece];
    return piece;
  }

  double share_near(int piece, int other, double gap) const {
    if (surfaces_[other].triangles.empty() || boxes_[piece].exteriorDistance(boxes_[other]) > gap * size_)
      return 0;
    const std::vector<int>& vertices = pieces_[piece].vertices;
    const auto near = std::ranges::count_if(vertices, [&](int vertex) {
      return searches_[other].nearest(part_.positions.col(vertex), {}, gap * size_).triangle >= 0;
    });
    return static_cast<double>(near) / static_cast<double>(vertices.size());
  }

  /// A card of long hair that merely lies on a short one should still swing, so the carrier is the larger.
  bool hangs_on(int piece, int other) const {
    const int root = root_of(other);
    return root < piece && body_gaps_[piece] > 2 * std::max(kLayerGap * size_, body_gaps_[root]) &&
           pieces_[piece].size < 0.7 * pieces_[root].size && share_near(piece, other, kTouch) > 0;
  }

  const Mesh& part_;
  std::vector<Piece> pieces_;  // the largest first
  double size_;
  // For each of those.
  std::vector<int> carriers_;  // -1 for none
  std::vector<double> body_gaps_;
  std::vector<Eigen::AlignedBox3d> boxes_;
  std::vector<Mesh> surfaces_;
  std::deque<SurfaceSearch> searches_;
};

}  // namespace

Riders find_riders(SkinnedMesh& part, const Mesh& wearer, const std::vector<bool>& seam,
                   std::vector<bool>& held) {
  const Mesh& mesh = part.mesh;
  if (!mesh.tets.empty() || !mesh.strands.empty()) return {};
  std::vector<Piece> pieces = pieces_of(mesh);
  if (pieces.size() < 2) return {};
  Riders riders;
  RiderFinder(mesh, std::move(pieces), wearer, seam)
      .for_each_rider([&](int vertex, const Face& corners, const Eigen::Vector3d& weights) {
        riders.vertices.resize(mesh.vertex_count());
        riders.vertices[vertex] = true;
        double attached = 0;
        for (int i = 0; i < 3; ++i) attached += held[corners[i]] ? weights[i] : 0;
        held[vertex] = seam[vertex] || attached > 0.99;
        for (int i = 0; i < 3 && !held[vertex]; ++i)
          riders.weights.emplace_back(vertex, corners[i], weights[i]);
      });
  if (riders.weights.empty()) return riders;
  std::vector<EmbeddingWeight> entries = riders.weights;
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    if (!riders.vertices[vertex] || held[vertex]) entries.emplace_back(vertex, vertex, 1);
  }
  SkinWeights sources(mesh.vertex_count(), mesh.vertex_count());  // of each vertex's skin weights, in its row
  sources.setFromTriplets(entries.begin(), entries.end());
  part.weights = (part.weights * SkinWeights(sources.transpose())).pruned();
  return riders;
}

}  // namespace lissom
