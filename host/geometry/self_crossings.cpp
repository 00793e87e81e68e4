#include "host/geometry/triangles.h"

#include <Eigen/Geometry>
#include <algorithm>

namespace lissom {
namespace {

using Corners = std::array<Vec3<double>, 3>;

bool has_edge_through(const Corners& a, const Corners& b) {
  const Vec3<double> normal = cross(b[1] - b[0], b[2] - b[0]);
  for (int i = 0; i < 3; ++i) {
    const Vec3<double> from = a[i], to = a[(i + 1) % 3];
    const double height = dot(normal, from - b[0]), depth = dot(normal, b[0] - to);
    if (height * depth <= 0) continue;
    const Vec3<double> hit = from + height / (height + depth) * (to - from);
    const auto is_within = [&](int side) {
      return dot(normal, cross(b[(side + 1) % 3] - b[side], hit - b[side])) > 0;
    };
    if (is_within(0) && is_within(1) && is_within(2)) return true;
  }
  return false;
}

}  // namespace

int count_self_crossings(const Points& positions, const std::vector<Face>& triangles) {
  struct Boxed {
    Face face;
    Corners corners;
    Eigen::AlignedBox3d box;
  };
  std::vector<Boxed> sorted;
  for (const Face& face : triangles) {
    Boxed& boxed = sorted.emplace_back(Boxed{.face = face});
    for (int i = 0; i < 3; ++i) {
      boxed.corners[i] = as_vec3(positions)[face[i]];
      boxed.box.extend(positions.col(face[i]));
    }
  }
  Eigen::Index axis = 0;
  (positions.rowwise().maxCoeff() - positions.rowwise().minCoeff()).maxCoeff(&axis);
  std::ranges::sort(sorted, {}, [&](const Boxed& boxed) { return boxed.box.min()[axis]; });
  int count = 0;
  for (auto a = sorted.begin(); a != sorted.end(); ++a) {
    for (auto b = a + 1; b != sorted.end() && b->box.min()[axis] <= a->box.max()[axis]; ++b) {
      if (!a->box.intersects(b->box) || std::ranges::find_first_of(a->face, b->face) != a->face.end())
        continue;
      count += int{has_edge_through(a->corners, b->corners) || has_edge_through(b->corners, a->corners)};
    }
  }
  return count;
}

}  // namespace lissom
