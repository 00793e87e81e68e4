#include "host/asset/embedding.h"

#include "host/geometry/nearest.h"
#include "host/geometry/triangles.h"

namespace lissom {
namespace {

using lissom::closest_weights;  // of a triangle
using TetCorners = Eigen::Matrix<double, 3, 4>;

Eigen::Vector4d affine_weights(const TetCorners& corners, const Eigen::Vector3d& p) {
  const Eigen::Matrix3d edges = corners.rightCols<3>().colwise() - corners.col(0);
  const Eigen::Vector3d along = edges.inverse() * (p - corners.col(0));
  return {1 - along.sum(), along.x(), along.y(), along.z()};
}

Eigen::Vector4d closest_weights(const TetCorners& corners, const Eigen::Vector3d& p) {
  Eigen::Vector4d best = affine_weights(corners, p);
  if (best.allFinite() && best.minCoeff() >= 0) return best;
  double nearest = INFINITY;
  for (int opposite = 0; opposite < 4; ++opposite) {
    const std::array face{(opposite + 1) % 4, (opposite + 2) % 4, (opposite + 3) % 4};
    Eigen::Vector4d weights = Eigen::Vector4d::Zero();
    weights(face) = closest_weights(Eigen::Matrix3d(corners(Eigen::all, face)), p);
    if (const double distance = (corners * weights - p).squaredNorm(); distance < nearest) {
      nearest = distance;
      best = weights;
    }
  }
  return best;
}

template <size_t Corners>
void embed_in(const std::vector<std::array<int, Corners>>& elements, const Points& rest, const Points& points,
              const std::vector<int>& chosen, std::vector<EmbeddingWeight>& entries) {
  const auto corners = [&](int item) -> Eigen::Matrix<double, 3, Corners> {
    return rest(Eigen::all, elements[item]);
  };
  std::vector<Eigen::AlignedBox3d> boxes;
  boxes.reserve(elements.size());
  for (int i = 0; i < std::ssize(elements); ++i)
    boxes.emplace_back(corners(i).rowwise().minCoeff(), corners(i).rowwise().maxCoeff());
  const NearestItem search(boxes);
  for (const int vertex : chosen) {
    const Eigen::Vector3d p = points.col(vertex);
    const int nearest = search.find(
        p, [&](int item) { return (corners(item) * closest_weights(corners(item), p) - p).squaredNorm(); });
    auto weights = closest_weights(corners(nearest), p);
    if constexpr (Corners == 4) {
      // A point just outside turns with its tet. Reaching further would magnify the tet's strain.
      const Eigen::Vector4d beyond = affine_weights(corners(nearest), p) - weights;
      if (beyond.allFinite()) weights += beyond / std::max(1.0, beyond.lpNorm<Eigen::Infinity>());
    }
    for (size_t i = 0; i < Corners; ++i) {
      if (std::abs(weights[i]) > 1e-9) entries.emplace_back(vertex, elements[nearest][i], weights[i]);
    }
  }
}

}  // namespace

Embedding::Embedding(Mesh user_mesh, const Points& simulated_rest,
                     const std::vector<EmbeddingWeight>& entries)
    : mesh(std::move(user_mesh)), weights(mesh.vertex_count(), simulated_rest.cols()) {
  weights.setFromTriplets(entries.begin(), entries.end());
  offsets = mesh.positions - simulated_rest * weights.transpose();
}

Points Embedding::deform(const Points& simulated) const {
  const Points blended = offsets + simulated * weights.transpose();
  Points points = blended;
  for (const Link& link : links) {
    points.col(link.vertex) =
        points.col(link.parent) +
        link.length * (blended.col(link.vertex) - blended.col(link.parent)).normalized();
  }
  return points;
}

Eigen::VectorXd visible_shares(const Mesh& mesh) {
  const Points& x = mesh.positions;
  Eigen::VectorXd shares = Eigen::VectorXd::Zero(mesh.vertex_count());
  for (const Face& face : surface_triangles(mesh)) {
    const double area = (x.col(face[1]) - x.col(face[0])).cross(x.col(face[2]) - x.col(face[0])).norm();
    for (const int vertex : face) shares[vertex] += area;
  }
  for (const std::vector<int>& strand : mesh.strands) {
    for (size_t i = 1; i < strand.size(); ++i) {
      for (const int end : {strand[i - 1], strand[i]})
        shares[end] += (x.col(strand[i]) - x.col(strand[i - 1])).norm();
    }
  }
  return shares / shares.sum();
}

void embed_points(const Mesh& carrier, const Points& points, const std::vector<int>& chosen,
                  std::vector<EmbeddingWeight>& entries) {
  if (!carrier.tets.empty()) {
    embed_in(carrier.tets, carrier.positions, points, chosen, entries);
  } else if (!carrier.triangles.empty()) {
    embed_in(carrier.triangles, carrier.positions, points, chosen, entries);
  }
}

std::vector<int> drop_unused_vertices(Mesh& mesh) {
  std::vector<int> numbers(mesh.vertex_count(), -1);
  for_each_corner(mesh, [&](int vertex) { numbers[vertex] = 0; });
  std::vector<int> kept;
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    if (numbers[vertex] < 0) continue;
    numbers[vertex] = static_cast<int>(kept.size());
    kept.push_back(vertex);
  }
  for_each_corner(mesh, [&](int& vertex) { vertex = numbers[vertex]; });
  mesh.positions = Points(mesh.positions(Eigen::all, kept));
  return kept;
}

}  // namespace lissom
