#include "host/asset/proxies.h"

#include <map>

#include "host/geometry/surface_search.h"
#include "host/mesh/topology.h"

namespace lissom {
namespace {

constexpr double kOpposed = -0.7;     // the cosine between two normals
constexpr double kLeastBacked = 0.7;  // of the area, in cloth that has two sides

struct Region {
  std::vector<int> triangles;
  double area = 0;
  bool backed = false;
};

/// Runs of triangles that all have a back or all have none, and that meet at no knife's edge. Those with a
/// back are first, and then the larger.
std::vector<Region> regions_of(const Mesh& mesh, const std::vector<bool>& backed) {
  const auto normal = [&](int i) { return area_vector(mesh.positions, mesh.triangles[i]); };
  Groups groups(static_cast<int>(backed.size()));
  std::map<std::pair<int, int>, int> owners;
  for (int i = 0; i < std::ssize(backed); ++i) {
    const Face& face = mesh.triangles[i];
    for (int k = 0; k < 3; ++k) {
      const int other = owners.try_emplace(std::minmax(face[k], face[(k + 1) % 3]), i).first->second;
      if (backed[i] == backed[other] && normal(i).normalized().dot(normal(other).normalized()) > kOpposed)
        groups.join(i, other);
    }
  }
  std::vector<Region> regions(backed.size());
  for (int i = 0; i < std::ssize(backed); ++i) {
    Region& region = regions[groups.root(i)];
    region.triangles.push_back(i);
    region.area += normal(i).norm();
    region.backed = backed[i];
  }
  std::erase_if(regions, [](const Region& region) { return region.triangles.empty(); });
  std::ranges::stable_sort(regions, std::greater{},
                           [](const Region& r) { return std::pair(r.backed, r.area); });
  return regions;
}

}  // namespace

std::vector<Face> one_side_of(const Mesh& mesh) {
  const Points& x = mesh.positions;
  const double thickness = kThinSheet * bounding_diagonal(x);
  const SurfaceSearch search(mesh);
  const auto middle = [&](int i) -> Eigen::Vector3d {
    return x(Eigen::all, mesh.triangles[i]).rowwise().mean();
  };
  std::vector<bool> backed;
  double area = 0, backed_area = 0;
  for (int i = 0; i < std::ssize(mesh.triangles); ++i) {
    const Eigen::Vector3d own = area_vector(x, mesh.triangles[i]);
    const auto opposes = [&](int other) {
      return area_vector(x, mesh.triangles[other]).normalized().dot(own.normalized()) < kOpposed;
    };
    // Straight behind it, unlike the far end of a rim.
    const SurfacePoint back = search.nearest(middle(i), opposes, thickness);
    backed.push_back(back.triangle >= 0 && own.normalized().dot(back.place - middle(i)) < 1e-6 * thickness);
    area += own.norm();
    backed_area += backed.back() ? own.norm() : 0;
  }
  if (backed_area < kLeastBacked * area) return mesh.triangles;

  std::vector<bool> kept(backed.size());
  const auto is_covered = [&](int i) {
    return search.nearest(middle(i), [&](int other) { return kept[other]; }, 1.5 * thickness).triangle >= 0;
  };
  for (const Region& region : regions_of(mesh, backed)) {
    if (std::ranges::all_of(region.triangles, is_covered)) continue;
    for (const int i : region.triangles) kept[i] = true;
  }
  std::vector<Face> triangles;
  for (size_t i = 0; i < kept.size(); ++i) {
    if (kept[i]) triangles.push_back(mesh.triangles[i]);
  }
  return triangles;
}

}  // namespace lissom
