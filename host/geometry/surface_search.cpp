#include "host/geometry/surface_search.h"

#include <map>
#include <numbers>

#include "host/geometry/triangles.h"

namespace lissom {
namespace {

constexpr int kPatchesAcross = 32;

std::vector<Eigen::AlignedBox3d> triangle_boxes(const Mesh& mesh) {
  std::vector<Eigen::AlignedBox3d> boxes;
  for (const Face& face : mesh.triangles) {
    const Eigen::Matrix3d corners = mesh.positions(Eigen::all, face);
    boxes.emplace_back(corners.rowwise().minCoeff(), corners.rowwise().maxCoeff());
  }
  return boxes;
}

/// Of a triangle around the origin, by Van Oosterom and Strackee's formula.
double solid_angle(const Eigen::Matrix3d& corners) {
  const Eigen::Vector3d lengths = corners.colwise().norm();
  double spread = lengths.prod();
  for (int i = 0; i < 3; ++i) spread += lengths[i] * corners.col((i + 1) % 3).dot(corners.col((i + 2) % 3));
  return 2 * std::atan2(corners.determinant(), spread);
}

}  // namespace

SurfaceSearch::SurfaceSearch(const Mesh& mesh) : mesh_(mesh), search_(triangle_boxes(mesh)) {
  if (mesh.triangles.empty()) return;
  const double side = bounding_diagonal(mesh.positions) / kPatchesAcross + 1e-30;
  std::map<std::array<double, 3>, Patch> cells;
  for (int triangle = 0; triangle < std::ssize(mesh.triangles); ++triangle) {
    const Face& face = mesh.triangles[triangle];
    const Eigen::Array3d cell = (mesh.positions.col(face[0]) / side).array().floor();
    Patch& patch = cells[{cell.x(), cell.y(), cell.z()}];
    patch.triangles.push_back(triangle);
    patch.area += area_vector(mesh.positions, face);
    for (const int vertex : face) patch.box.extend(mesh.positions.col(vertex));
  }
  for (auto& [cell, patch] : cells) patches_.push_back(std::move(patch));
}

SurfacePoint SurfaceSearch::nearest(const Eigen::Vector3d& point, const std::function<bool(int)>& accepts,
                                    double reach) const {
  const auto on = [&](int triangle) {
    const Eigen::Matrix3d corners = mesh_.positions(Eigen::all, mesh_.triangles[triangle]);
    const Eigen::Vector3d weights = closest_weights(corners, point), place = corners * weights;
    return SurfacePoint{
        .triangle = triangle, .weights = weights, .place = place, .distance = (place - point).norm()};
  };
  const auto squared_distance = [&](int triangle) {
    return !accepts || accepts(triangle) ? std::pow(on(triangle).distance, 2) : INFINITY;
  };
  const int found = mesh_.triangles.empty() ? -1 : search_.find(point, squared_distance, reach * reach);
  return found < 0 ? SurfacePoint{} : on(found);
}

bool SurfaceSearch::contains(const Eigen::Vector3d& point) const {
  double angle = 0;
  for (const Patch& patch : patches_) {
    const Eigen::Vector3d towards = patch.box.center() - point;
    if (const double distance = towards.norm(); distance > 1.5 * patch.box.diagonal().norm()) {
      angle += patch.area.dot(towards) / (distance * distance * distance);
      continue;
    }
    for (const int triangle : patch.triangles)
      angle += solid_angle(mesh_.positions(Eigen::all, mesh_.triangles[triangle]).colwise() - point);
  }
  return std::abs(angle) > 2 * std::numbers::pi;
}

}  // namespace lissom
