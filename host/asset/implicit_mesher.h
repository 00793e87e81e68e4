#pragma once

// The only use of CGAL, whose headers compile slowly. Hence the plain types.

#include <array>
#include <functional>
#include <vector>

namespace lissom {

using Coordinates = std::array<double, 3>;

struct ImplicitShape {
  std::function<double(const Coordinates&)> level;  // negative inside; the shape lies within 1 of the origin
  std::vector<Coordinates> surface_points;          // well spread, so that no part is overlooked
};

struct TetSoup {
  std::vector<Coordinates> points;
  std::vector<std::array<int, 4>> tets;
};

/// Delaunay refinement to edges of about `edge`, shorter where the surface curves. `polish` removes slivers,
/// which takes most of the time and adds no vertex. Deterministic.
TetSoup mesh_implicit_shape(const ImplicitShape& shape, double edge, bool polish);

}  // namespace lissom
