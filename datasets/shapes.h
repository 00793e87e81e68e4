#pragma once

#include <functional>

#include "host/mesh/mesh.h"

namespace lissom {

/// Maps the unit cube or square into space.
using GridMap = std::function<Eigen::Vector3d(const Eigen::Vector3d&)>;

/// Each adds one connected piece to `mesh`, with `points` vertices along each axis, the first axis fastest.
void add_tet_grid(Mesh& mesh, const std::array<int, 3>& points, const GridMap& place);
void add_triangle_grid(Mesh& mesh, const std::array<int, 2>& points, const GridMap& place);

/// A tapering, curled solid 0.4 m long that hangs from y = 0.
Mesh make_tail(int across, int along);
/// Two leaf-shaped ears 0.25 m long that stand on y = 0.08, the top of a head centred on the origin.
Mesh make_bunny_ears();
/// A box from the origin along +x, with a square section.
Mesh make_beam(double length, double side, int along, int across);
/// A sheet that hangs from y = 0 in the xy plane, with shallow pleats that decide which way it buckles.
Mesh make_hanging_sheet(double width, double height, int columns, int rows);
/// Curved strands that spring from a ring of scalp around the origin and hang down.
Mesh make_hair(int strands, int points);
/// Shoulder-length strands that are combed down over a head of radius 0.09 m at the origin, and leave the
/// face at +z free.
Mesh make_combed_hair(int strands, int points);
/// A closed trunk with shoulders just below y = 0, facing +z.
Mesh make_torso();
/// Hangs from y = 0 around the back of that torso.
Mesh make_cape(int columns, int rows);

}  // namespace lissom
