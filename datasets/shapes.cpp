#include "datasets/shapes.h"

#include <Eigen/LU>
#include <algorithm>
#include <numbers>
#include <numeric>

namespace lissom {
namespace {

using Eigen::Vector3d;
using std::numbers::pi;

/// Returns the first new vertex.
int add_grid_points(Mesh& mesh, const std::array<int, 3>& points, const GridMap& place) {
  const int first = mesh.vertex_count();
  const int count = points[0] * points[1] * points[2];
  const Eigen::Array3d last = (Eigen::Array3i::Map(points.data()) - 1).max(1).cast<double>();
  mesh.positions.conservativeResize(3, first + count);
  for (int i = 0; i < count; ++i) {
    const Eigen::Array3i index(i % points[0], i / points[0] % points[1], i / (points[0] * points[1]));
    mesh.positions.col(first + i) = place(index.cast<double>() / last);
  }
  return first;
}

/// Rounds the unit square into nearly the unit disc, stopping short so that corner cells keep some volume.
Eigen::Vector2d rounded(const Vector3d& cube) {
  const double u = 2 * cube.x() - 1;
  const double v = 2 * cube.y() - 1;
  return {u * std::sqrt(1 - 0.4 * v * v), v * std::sqrt(1 - 0.4 * u * u)};
}

}  // namespace

void add_tet_grid(Mesh& mesh, const std::array<int, 3>& points, const GridMap& place) {
  const int first = add_grid_points(mesh, points, place);
  const std::array strides{1, points[0], points[0] * points[1]};
  for (int i = 0; i < mesh.vertex_count() - first; ++i) {
    // Six tets around a diagonal of each cell. Mirroring alternate cells leaves the mesh no preferred
    // direction.
    int start = first + i;
    std::array<int, 3> moves{};
    bool is_cell = true;
    for (int axis = 0; axis < 3; ++axis) {
      const int index = i / strides[axis] % points[axis];
      is_cell = is_cell && index + 1 < points[axis];
      start += index % 2 * strides[axis];
      moves[axis] = index % 2 == 0 ? strides[axis] : -strides[axis];
    }
    if (!is_cell) continue;
    std::ranges::sort(moves);
    do {
      mesh.tets.push_back(
          {start, start + moves[0], start + moves[0] + moves[1], start + moves[0] + moves[1] + moves[2]});
      auto& tet = mesh.tets.back();
      const Eigen::Matrix3d edges = mesh.positions(Eigen::all, std::array{tet[1], tet[2], tet[3]}).colwise() -
                                    mesh.positions.col(start);
      if (edges.determinant() < 0) std::swap(tet[2], tet[3]);
    } while (std::ranges::next_permutation(moves).found);
  }
}

void add_triangle_grid(Mesh& mesh, const std::array<int, 2>& points, const GridMap& place) {
  const int first = add_grid_points(mesh, {points[0], points[1], 1}, place);
  for (int row = 0; row + 1 < points[1]; ++row) {
    for (int column = 0; column + 1 < points[0]; ++column) {
      const int corner = first + row * points[0] + column;
      std::array quad{corner, corner + 1, corner + points[0] + 1, corner + points[0]};
      std::ranges::rotate(quad, quad.begin() + (row + column) % 2);
      mesh.triangles.push_back({quad[0], quad[1], quad[2]});
      mesh.triangles.push_back({quad[0], quad[2], quad[3]});
    }
  }
}

Mesh make_tail(int across, int along) {
  Mesh mesh;
  add_tet_grid(mesh, {across, across, along}, [](const Vector3d& cube) {
    constexpr double kCurl = 0.9;  // rad from base to tip
    const double angle = kCurl * cube.z();
    const Eigen::Vector2d offset = (0.035 - 0.022 * cube.z()) * rounded(cube);
    const double radius = 0.4 / kCurl - offset.x();
    return Vector3d(0.4 / kCurl - radius * std::cos(angle), -radius * std::sin(angle), offset.y());
  });
  return mesh;
}

Mesh make_bunny_ears() {
  Mesh mesh;
  for (const double side : {-1.0, 1.0}) {
    add_tet_grid(mesh, {8, 4, 42}, [side](const Vector3d& cube) {
      const double t = cube.z();
      const Eigen::Vector2d section = rounded(cube);
      const double half_width = 0.016 + 0.02 * std::sin(pi * std::pow(t, 1.2)) - 0.008 * t;
      const double cup = 0.2 * half_width * section.x() * section.x();
      return Vector3d(side * (0.035 + 0.05 * t * t + half_width * section.x()), 0.08 + 0.25 * t,
                      (0.009 - 0.005 * t) * section.y() + cup + 0.03 * t * t);
    });
  }
  return mesh;
}

Mesh make_beam(double length, double side, int along, int across) {
  Mesh mesh;
  add_tet_grid(mesh, {across, across, along}, [&](const Vector3d& cube) {
    return Vector3d(length * cube.z(), side * (cube.x() - 0.5), side * (cube.y() - 0.5));
  });
  return mesh;
}

Mesh make_hanging_sheet(double width, double height, int columns, int rows) {
  Mesh mesh;
  add_triangle_grid(mesh, {columns, rows}, [&](const Vector3d& square) {
    return Vector3d(width * (square.x() - 0.5), -height * square.y(),
                    0.02 * width * std::sin(3 * pi * square.x()));
  });
  return mesh;
}

Mesh make_hair(int strands, int points) {
  Mesh mesh;
  for (int strand = 0; strand < strands; ++strand) {
    const double around = strand * pi * (3 - std::sqrt(5.0));  // the golden angle spreads roots evenly
    const double down = (strand + 0.5) / strands;
    const double polar = 0.9 + 0.6 * down;
    const double length = 0.3 - 0.06 * down;
    const int first = add_grid_points(mesh, {points, 1, 1}, [&](const Vector3d& line) {
      const double s = length * line.x();
      const double radius = 0.09 * std::sin(polar) + 0.03 * (1 - std::exp(-s / 0.05));
      return Vector3d(radius * std::cos(around), 0.09 * std::cos(polar) - s, radius * std::sin(around));
    });
    std::vector<int>& vertices = mesh.strands.emplace_back(points);
    std::iota(vertices.begin(), vertices.end(), first);
  }
  return mesh;
}

Mesh make_combed_hair(int strands, int points) {
  constexpr double kScalp = 0.092;
  Mesh mesh;
  for (int strand = 0; strand < strands; ++strand) {
    const double around = 0.9 + (2 * pi - 1.8) * std::fmod(strand * (3 - std::sqrt(5.0)) / 2, 1);
    const double root = std::acos(0.93 - 0.9 * (strand + 0.5) / strands);  // from the crown
    const double length = 0.3 - 0.07 * root;
    const int first = add_grid_points(mesh, {points, 1, 1}, [&](const Vector3d& line) {
      const double s = length * line.x();
      const double radius = kScalp + 0.012 * (1 - std::exp(-s / 0.015));
      const double polar = std::min(pi / 2, root + s / 0.1);
      const double hanging = s - 0.1 * (polar - root);
      return Vector3d(radius * std::sin(polar) * std::sin(around), radius * std::cos(polar) - hanging,
                      radius * std::sin(polar) * std::cos(around));
    });
    std::vector<int>& vertices = mesh.strands.emplace_back(points);
    std::iota(vertices.begin(), vertices.end(), first);
  }
  return mesh;
}

Mesh make_torso() {
  Mesh mesh;
  add_triangle_grid(mesh, {33, 25}, [](const Vector3d& square) {
    const double height = (1 - std::cos(pi * square.y())) / 2;
    const double girth = std::pow(std::max(0.0, std::sin(pi * square.y())), 0.35) *
                         (1 - 0.18 * std::exp(-std::pow((height - 0.55) / 0.2, 2)));
    return Vector3d(0.19 * girth * std::sin(2 * pi * square.x()), 0.03 - 0.85 * height,
                    0.115 * girth * std::cos(2 * pi * square.x()));
  });
  return mesh;
}

Mesh make_cape(int columns, int rows) {
  Mesh mesh;
  add_triangle_grid(mesh, {columns, rows}, [](const Vector3d& square) {
    const double around = 1.5 * (square.x() - 0.5);
    const double flare = 0.045 * (1 - std::exp(-square.y() / 0.1)) + 0.05 * square.y();
    return Vector3d((0.17 + flare + 0.1 * square.y()) * std::sin(around), -0.75 * square.y(),
                    -(0.105 + flare) * (0.5 + 0.5 * std::cos(around)));
  });
  return mesh;
}

}  // namespace lissom
