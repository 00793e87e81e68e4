#include "host/outfit/cut_edges.h"

#include <Eigen/Eigenvalues>

#include "host/asset/proxies.h"
#include "host/geometry/ray.h"
#include "host/geometry/surface_search.h"
#include "host/outfit/pieces.h"

namespace lissom {
namespace {

/// Whether the body goes on to both sides of a rim, or the rim is as small as an eye's.
bool is_filled(const Points& rim, const SurfaceSearch& body, double height) {
  const Eigen::Vector3d middle = rim.rowwise().mean();
  const Points spokes = rim.colwise() - middle;
  const double radius = spokes.colwise().norm().mean();
  const Eigen::Vector3d axis =
      Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(spokes * spokes.transpose()).eigenvectors().col(0);
  return radius < 0.018 * height ||
         (body.contains(middle + radius / 2 * axis) && body.contains(middle - radius / 2 * axis));
}

}  // namespace

std::vector<CutEdge> hidden_cut_edges(const Outfit& outfit) {
  constexpr size_t kMostPlaces = 16;
  constexpr double kHiddenShare = 0.75;
  const Mesh &body = outfit.wearer.mesh, &part = outfit.part.mesh;
  if (body.triangles.empty() || part.triangles.empty()) return {};
  const std::vector<int> twins = find_twins(body);
  Points normals = Points::Zero(3, body.vertex_count());
  for (const Face& face : body.triangles) {
    for (const int vertex : face) normals.col(twins[vertex]) += area_vector(body.positions, face);
  }
  const SurfaceSearch inside(body), cover(part);
  const double reach = bounding_diagonal(part.positions);
  std::vector<CutEdge> edges;
  for (const Piece& piece : pieces_of(body)) {
    for (const std::vector<int>& rim : piece.rims) {
      const size_t places = std::min(rim.size(), kMostPlaces);
      CutEdge edge;
      for (size_t i = 0; i < places; ++i) {
        const int vertex = twins[rim[i * rim.size() / places]];
        const Eigen::Vector3d place = body.positions.col(vertex);
        const bool sewn = cover.nearest(place, {}, 1e-4 * reach).triangle >= 0;
        if (!sewn &&
            ray_meets(place, normals.col(vertex).normalized(), reach, part.positions, part.triangles))
          edge.vertices.push_back(vertex);
      }
      if (static_cast<double>(edge.vertices.size()) < kHiddenShare * static_cast<double>(places) ||
          is_filled(body.positions(Eigen::all, rim), inside, outfit.driver.skeleton.height))
        continue;
      edge.normals = normals(Eigen::all, edge.vertices).colwise().normalized();
      edges.push_back(std::move(edge));
    }
  }
  return edges;
}

bool shows_cut_edge(const Outfit& outfit, const std::vector<CutEdge>& edges, const SkeletonPose& pose,
                    const Points& animated, const Points& played) {
  const Mesh& part = outfit.part.mesh;
  const Pose& frame = pose[outfit.driver.joints.front()];
  const Eigen::Quaterniond back = Eigen::Quaterniond(frame.rotation.data()).conjugate();
  const double reach = bounding_diagonal(part.positions);
  for (const auto& [vertices, normals] : edges) {
    for (int i = 0; i < std::ssize(vertices); ++i) {
      Eigen::Vector3d place = -Eigen::Vector3d(frame.position.data()), normal = Eigen::Vector3d::Zero();
      for (SkinWeights::InnerIterator entry(outfit.wearer.weights, vertices[i]); entry; ++entry) {
        const Eigen::Quaterniond turn(pose[entry.row()].rotation.data());
        const Eigen::Vector3d pivot(outfit.driver.skeleton.bind[entry.row()].position.data());
        place += entry.value() * (Eigen::Vector3d(pose[entry.row()].position.data()) +
                                  turn * (outfit.wearer.mesh.positions.col(vertices[i]) - pivot));
        normal += entry.value() * (turn * normals.col(i));
      }
      const auto hides = [&](const Points& shape) {
        return ray_meets(back * place, back * normal, reach, shape, part.triangles);
      };
      if (!hides(played) && hides(animated)) return true;
    }
  }
  return false;
}

}  // namespace lissom
