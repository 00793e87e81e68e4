#include "host/body/obstacles.h"

#include <Eigen/Geometry>
#include <numbers>

#include "deploy/io/input_error.h"
#include "host/geometry/distance_grid.h"
#include "host/scene/scene.h"

namespace lissom {
namespace {

using Eigen::Vector3d;

Vec3<float> narrowed(const Vector3d& v) { return broadcast<float>(*as_vec3(v)); }

void append_surface(Mesh& all, const Points& points, const std::vector<Face>& faces) {
  const int first = all.vertex_count();
  all.positions.conservativeResize(3, first + points.cols());
  all.positions.rightCols(points.cols()) = points;
  for (const auto& [a, b, c] : faces) all.triangles.push_back({first + a, first + b, first + c});
}

void add_capsule(const ColliderSettings& settings, Obstacles& obstacles) {
  const Vector3d axis = settings.end - settings.start;
  obstacles.colliders.capsules.push_back(capsule_of(settings));
  if (settings.inside) return;  // its surface would hide the body
  constexpr int kAround = 24;
  constexpr int kRings = 16;
  const Vector3d along = axis.norm() > 0 ? axis.normalized() : Vector3d::UnitY();
  Points points(3, kAround * kRings);
  std::vector<Face> faces;
  for (int i = 0; i < points.cols(); ++i) {
    const int ring = i / kAround;
    const double polar = std::numbers::pi * ring / (kRings - 1);
    const Vector3d outward =
        Eigen::AngleAxisd(2 * std::numbers::pi * i / kAround, along) * along.unitOrthogonal();
    points.col(i) = (2 * ring < kRings ? settings.end : settings.start) +
                    settings.radius * (std::cos(polar) * along + std::sin(polar) * outward);
    const int next = ring * kAround + (i + 1) % kAround;
    if (ring > 0) faces.insert(faces.end(), {{i, next, i - kAround}, {next, next - kAround, i - kAround}});
  }
  append_surface(obstacles.surface, points, faces);
}

void add_plane(const ColliderSettings& settings, double size, Obstacles& obstacles) {
  const Vector3d normal = settings.normal.normalized();
  obstacles.colliders.planes.push_back(
      {.normal = narrowed(normal), .offset = static_cast<float>(normal.dot(settings.start))});
  const Vector3d u = size * normal.unitOrthogonal();
  Points corners(3, 4);
  corners << u, normal.cross(u), -u, -normal.cross(u);
  append_surface(obstacles.surface, corners.colwise() + settings.start, {{0, 1, 2}, {0, 2, 3}});
}

void add_mesh_field(const Scene& scene, const ColliderSettings& settings, MeshSettings placement,
                    Obstacles& obstacles) {
  Mesh mesh = read_mesh(settings.file);
  if (mesh.tets.empty() && mesh.triangles.empty())
    throw InputError(settings.file, "has no surface to collide with");
  placement.scale = settings.scale.value_or(placement.scale);
  placement.rotate = settings.rotate.value_or(placement.rotate);
  placement.origin = settings.origin.value_or(placement.origin);
  mesh.positions = placed(placement, mesh.positions);
  if (!settings.start.isZero(0)) mesh.positions.colwise() += settings.start;
  Colliders& colliders = obstacles.colliders;
  const double longest =
      (mesh.positions.rowwise().maxCoeff() - mesh.positions.rowwise().minCoeff()).maxCoeff();
  if (!(longest > 2 * colliders.law.margin && longest < 1e4))
    throw InputError(
        scene.file, settings.line,
        "the collider is smaller than its contact margin, or over 10 km across; check its scale");
  const DistanceGrid grid = make_distance_grid(
      mesh, settings.resolution, 4 + static_cast<int>(settings.resolution * colliders.law.margin / longest));
  if (std::ranges::min(grid.values) >= 0)
    throw InputError(settings.file, "encloses no volume at this resolution, so nothing can collide with it");
  colliders.fields.push_back({.origin = narrowed(grid.origin),
                              .spacing = static_cast<float>(grid.spacing),
                              .size = {grid.size.x(), grid.size.y(), grid.size.z()},
                              .first_sample = static_cast<int>(colliders.samples.size())});
  colliders.samples.insert(colliders.samples.end(), grid.values.begin(), grid.values.end());
  append_surface(obstacles.surface, mesh.positions, surface_triangles(mesh));
}

}  // namespace

Capsule capsule_of(const ColliderSettings& settings) {
  if (settings.shape == ColliderShape::kPlane)
    return {.start = narrowed(settings.start), .axis = narrowed(settings.normal.normalized()), .radius = 0};
  return {.start = narrowed(settings.start),
          .axis = narrowed(settings.end - settings.start),
          .radius = static_cast<float>(settings.inside ? -settings.radius : settings.radius)};
}

double Obstacles::distance(const Vector3d& point) const {
  double nearest = INFINITY;
  for_each_distance(colliders.view(), *as_vec3(point),
                    [&](double value, const Vec3<double>&) { nearest = std::min(nearest, value); });
  return nearest;
}

Obstacles make_obstacles(const Scene& scene, const MeshSettings& main_mesh, double size) {
  Obstacles obstacles;
  obstacles.colliders.law = {.margin = static_cast<float>(scene.contact.margin),
                             .strength = static_cast<float>(scene.contact.strength)};
  for (const ColliderSettings& settings : scene.contact.colliders) {
    if (settings.shape == ColliderShape::kPlane) {
      add_plane(settings, size, obstacles);
    } else if (settings.shape == ColliderShape::kMesh) {
      add_mesh_field(scene, settings, main_mesh, obstacles);
    } else {
      add_capsule(settings, obstacles);
    }
  }
  return obstacles;
}

}  // namespace lissom
