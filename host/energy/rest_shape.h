#pragma once

// What an energy is made from.

#include <cstdint>

#include "host/math/vec3.h"

namespace lissom {

enum class Site {
  kTet,
  kCluster,  // of tets, padded with its first vertex; at_rest() is also given its ClusterFaces
  kTriangle,
  kHinge,    // an edge, then the tips of the two triangles that share it
  kPatch,    // a triangle, then the tips of its three neighbours; at_rest() is also given a Flap for each
  kSegment,  // of a strand
  kCorner,   // two segments in a row
};

/// What is across an edge of a patch. Without a neighbour, the tip repeats the vertex that faces the edge.
enum class Flap { kBends, kAttached, kNone };

inline constexpr int kClusterVertices = 12;
inline constexpr int kClusterFaces = 2 * kClusterVertices - 4;  // of a polyhedron with that many

/// The boundary of a cluster of tets, facing out, by its own vertices. Cones from its first vertex to these
/// fill it, so the faces at that vertex are left out.
struct ClusterFaces {
  int count;
  uint8_t corners[kClusterFaces][3];
};

struct Elasticity {
  double young = 0;  // Pa
  double poisson = 0;
  double thickness = 0;  // m; shells
  double radius = 0;     // m; rods

  double shear_modulus() const { return young / (2 * (1 + poisson)); }
  double lame_modulus() const { return young * poisson / ((1 + poisson) * (1 - 2 * poisson)); }
  /// The part of that modulus which a neo-Hookean solid's clusters bear, and its tets do not. It is none up
  /// to a Poisson ratio of 0.3, where tets do not lock yet, and nearly all at 0.5.
  double cluster_modulus() const {
    const double unlocked = 1.5 * shear_modulus();  // the modulus at 0.3
    return poisson <= 0.3 ? 0 : lame_modulus() - unlocked * unlocked / lame_modulus();
  }
  /// Of a sheet that is free to thin.
  double plane_modulus() const { return young / (1 - poisson * poisson); }
  double plate_stiffness() const { return plane_modulus() * thickness * thickness * thickness / 12; }
  double rod_area() const { return M_PI * radius * radius; }
};

/// The length of a segment, the area of a triangle or the signed volume of a tet.
template <int Vertices>
double simplex_measure(const Vec3<double>* x) {
  if constexpr (Vertices == 2) return safe_length(x[1] - x[0], 0.0);
  if constexpr (Vertices == 3) return safe_length(cross(x[1] - x[0], x[2] - x[0]), 0.0) / 2;
  if constexpr (Vertices == 4) return dot(cross(x[1] - x[0], x[2] - x[0]), x[3] - x[0]) / 6;
}

}  // namespace lissom
