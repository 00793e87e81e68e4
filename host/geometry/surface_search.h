#pragma once

#include "host/geometry/nearest.h"
#include "host/mesh/mesh.h"

namespace lissom {

struct SurfacePoint {
  int triangle = -1;  // if there is none
  Eigen::Vector3d weights{0, 0, 0};
  Eigen::Vector3d place{0, 0, 0};
  double distance = INFINITY;
};

/// Half the cross product of a triangle's edges: its normal, times its area.
inline Eigen::Vector3d area_vector(const Points& x, const Face& face) {
  return (x.col(face[1]) - x.col(face[0])).cross(x.col(face[2]) - x.col(face[0])) / 2;
}

/// Answers where a point is beside a mesh's triangles.
class SurfaceSearch {
 public:
  /// Keeps a reference to `mesh`.
  explicit SurfaceSearch(const Mesh& mesh);

  /// Among the triangles that `accepts`, if that is given, and within `reach`.
  SurfacePoint nearest(const Eigen::Vector3d& point, const std::function<bool(int triangle)>& accepts = {},
                       double reach = INFINITY) const;
  /// By the winding number, so the surface may have holes, and pieces that overlap.
  bool contains(const Eigen::Vector3d& point) const;

 private:
  /// Triangles that look like one from afar.
  struct Patch {
    std::vector<int> triangles;
    Eigen::AlignedBox3d box;
    Eigen::Vector3d area{0, 0, 0};
  };

  const Mesh& mesh_;
  NearestItem search_;
  std::vector<Patch> patches_;
};

}  // namespace lissom
