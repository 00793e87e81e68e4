#include "host/outfit/garment.h"

#include <fmt/format.h>

#include "host/asset/proxies.h"
#include "host/geometry/surface_search.h"

namespace lissom {
namespace {

// Of the wearer's size.
constexpr double kFurthestGarment = 0.05;
constexpr double kClearance = 1e-3;
constexpr double kDeepest = 0.1;
/// Of the garment's size: about how far weights are blurred.
constexpr double kBlur = 0.08;
constexpr int kMostBlurs = 200;
constexpr int kMostInfluences = 4;

std::string extent_of(const Points& x) {
  const Eigen::Vector3d low = x.rowwise().minCoeff(), high = x.rowwise().maxCoeff();
  return fmt::format("[{:.3g}] to [{:.3g}]", fmt::join(low, ", "), fmt::join(high, ", "));
}

/// The nearest surface may be an inner one, so the way is followed until it is out of them all.
std::optional<Eigen::Vector3d> way_out(const SurfaceSearch& search, const Eigen::Vector3d& point,
                                       const Eigen::Vector3d& joint, double size) {
  const SurfacePoint nearest = search.nearest(point);
  const Eigen::Vector3d straight = (nearest.place - point).normalized();
  Eigen::Vector3d level = point - joint;
  level.y() = 0;
  const int steps = static_cast<int>(kDeepest / kClearance);
  for (int step = 1; step < steps; ++step) {
    for (const Eigen::Vector3d& direction : {straight, level.normalized()}) {
      const Eigen::Vector3d place = point + (nearest.distance + step * kClearance * size) * direction;
      if (!search.contains(place)) return place + kClearance * size * direction;
    }
  }
  return std::nullopt;
}

/// Each column is the mean of a free vertex's neighbours and itself. Twins share theirs.
SkinWeights blur_matrix(const Mesh& mesh, const std::vector<bool>& held, double& mean_edge) {
  const std::vector<int> twins = find_twins(mesh);
  std::vector<Eigen::Triplet<double>> entries;
  double total = 0, edges = 1e-30;
  for (const Face& face : surface_triangles(mesh)) {
    for (int i = 0; i < 6; ++i, ++edges) {
      const int to = twins[face[i / 2]], from = twins[face[(i / 2 + 1 + i % 2) % 3]];
      total += (mesh.positions.col(to) - mesh.positions.col(from)).norm();
      if (!held[to]) entries.emplace_back(from, to, 1);
    }
  }
  mean_edge = total / edges;
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) entries.emplace_back(vertex, vertex, 1);
  SkinWeights blur(mesh.vertex_count(), mesh.vertex_count());
  blur.setFromTriplets(entries.begin(), entries.end());
  const Eigen::VectorXd sums = blur.transpose() * Eigen::VectorXd::Ones(blur.rows());
  return SkinWeights(blur * sums.cwiseInverse().asDiagonal()) * column_picker(blur.cols(), twins);
}

/// As engines skin: the few largest of each vertex, scaled to sum to 1.
SkinWeights strongest(const SkinWeights& weights) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int vertex = 0; vertex < weights.cols(); ++vertex) {
    std::vector<std::pair<double, Eigen::Index>> own;
    for (SkinWeights::InnerIterator entry(weights, vertex); entry; ++entry) {
      if (entry.value() > 0.01) own.emplace_back(entry.value(), entry.row());
    }
    std::ranges::sort(own, std::greater{});
    own.resize(std::min<size_t>(own.size(), kMostInfluences));
    double sum = 0;
    for (const auto& [weight, joint] : own) sum += weight;
    for (const auto& [weight, joint] : own) entries.emplace_back(joint, vertex, weight / sum);
  }
  SkinWeights kept(weights.rows(), weights.cols());
  kept.setFromTriplets(entries.begin(), entries.end());
  return kept;
}

}  // namespace

void put_on(const Scene& scene, const SkinnedMesh& wearer, const Skeleton& skeleton, Mesh& garment) {
  if (wearer.mesh.triangles.empty())
    throw InputError(skeleton.file(), "has no skinned surface to wear anything");
  const SurfaceSearch search(wearer.mesh);
  const double size = bounding_diagonal(wearer.mesh.positions);
  double gap = INFINITY, furthest = 0;
  int moved = 0;
  for (auto point : garment.positions.colwise()) {
    const SurfacePoint nearest = search.nearest(point);
    gap = std::min(gap, nearest.distance);
    if (!search.contains(point)) continue;
    const int joint = main_joint(wearer.weights, wearer.mesh.triangles[nearest.triangle]);
    const auto outside = way_out(search, point, Eigen::Vector3d(skeleton.bind[joint].position.data()), size);
    if (!outside) continue;
    ++moved;
    furthest = std::max(furthest, (*outside - point).norm());
    point = *outside;
  }
  if (gap > kFurthestGarment * size || bounding_diagonal(garment.positions) > 5 * size) {
    scene.fail("mesh.file",
               fmt::format("the garment is nowhere near the character: it spans {} m, and the character {}. "
                           "Model it on the bind pose, or set [mesh] scale, rotate and origin",
                           extent_of(garment.positions), extent_of(wearer.mesh.positions)));
  }
  if (moved > 0) {
    garment.notes.push_back(fmt::format(
        "{} vertices start inside the body, and are moved out by up to {:.1f} mm", moved, 1000 * furthest));
  }
}

SkinWeights nearest_weights(const SkinnedMesh& source, const Points& points,
                            const std::function<bool(int)>& accepts) {
  const Mesh& mesh = source.mesh;
  const SurfaceSearch search(mesh);
  std::vector<Eigen::AlignedBox3d> corners;
  for (const auto& point : mesh.positions.colwise()) corners.emplace_back(point);
  const NearestItem vertices(corners);
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < points.cols(); ++i) {
    const SurfacePoint nearest = search.nearest(points.col(i), accepts);
    for (int k = 0; k < 3 && nearest.triangle >= 0; ++k) {
      if (nearest.weights[k] > 1e-9)
        entries.emplace_back(mesh.triangles[nearest.triangle][k], i, nearest.weights[k]);
    }
    const auto distance = [&](int vertex) {
      return (mesh.positions.col(vertex) - points.col(i)).squaredNorm();
    };
    if (nearest.triangle < 0) entries.emplace_back(vertices.find(points.col(i), distance), i, 1);
  }
  SkinWeights blend(mesh.vertex_count(), points.cols());
  blend.setFromTriplets(entries.begin(), entries.end());
  return source.weights * blend;
}

SkinWeights transfer_weights(const SkinnedMesh& wearer, const Skeleton& skeleton, const Mesh& garment,
                             const std::vector<bool>& held) {
  const auto is_arm = [&](int joint) {
    return skeleton.is_on(joint, skeleton.role("leftUpperArm")) ||
           skeleton.is_on(joint, skeleton.role("rightUpperArm"));
  };
  SkinWeights weights = nearest_weights(wearer, garment.positions);
  bool sleeved = false;
  for (int v = 0; v < garment.vertex_count(); ++v)
    sleeved |= held[v] && is_arm(main_joint(weights, std::array{v}));
  if (!sleeved) {  // then a hand only happens to hang beside it
    weights = nearest_weights(wearer, garment.positions, [&](int triangle) {
      return !is_arm(main_joint(wearer.weights, wearer.mesh.triangles[triangle]));
    });
  }
  double edge = 0;
  const SkinWeights blur = blur_matrix(garment, held, edge);
  const double blurs = edge > 0 ? 2 * std::pow(kBlur * bounding_diagonal(garment.positions) / edge, 2) : 0;
  for (int i = 0; i < std::min<double>(blurs, kMostBlurs); ++i) weights = (weights * blur).pruned(1e-4, 1);
  return strongest(weights);
}

}  // namespace lissom
