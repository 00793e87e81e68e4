#include "host/geometry/distance_grid.h"

#include <Eigen/Geometry>

#include "host/geometry/triangles.h"

namespace lissom {
namespace {

using Eigen::Array3i;

/// Triangles in units of the grid, so that nodes are at whole numbers.
using GridTriangles = std::vector<Eigen::Matrix3d>;

template <class Visit>
void for_each_node(const Array3i& low, const Array3i& high, const Visit& visit) {
  for (int z = low.z(); z <= high.z(); ++z) {
    for (int y = low.y(); y <= high.y(); ++y) {
      for (int x = low.x(); x <= high.x(); ++x) visit(Array3i(x, y, z));
    }
  }
}

/// Exact beside the surface. Further out, each node tries the closest points of its neighbours.
void measure_distances(const GridTriangles& triangles, DistanceGrid& grid) {
  std::vector<Eigen::Vector3f> closest(grid.values.size(), Eigen::Vector3f::Constant(1e6F));
  const auto offer = [&](const Array3i& node, const Eigen::Vector3f& point) {
    const size_t index = grid.index(node);
    const float squared = (point - node.cast<float>().matrix()).squaredNorm();
    if (squared >= grid.values[index]) return;
    grid.values[index] = squared;
    closest[index] = point;
  };
  for (const Eigen::Matrix3d& corners : triangles) {
    for_each_node(corners.rowwise().minCoeff().array().floor().cast<int>() - 1,
                  corners.rowwise().maxCoeff().array().ceil().cast<int>() + 1, [&](const Array3i& node) {
                    offer(node, (corners * closest_weights(corners, node.cast<double>())).cast<float>());
                  });
  }
  for (int sweep = 0; sweep < 8; ++sweep) {
    const Array3i way(sweep % 2 * 2 - 1, sweep / 2 % 2 * 2 - 1, sweep / 4 * 2 - 1);
    for_each_node(Array3i::Ones(), grid.size - 1, [&](const Array3i& counted) {
      const Array3i node = (way > 0).select(counted, grid.size - 1 - counted);
      for (int axis = 0; axis < 3; ++axis) {
        Array3i earlier = node;
        earlier[axis] -= way[axis];
        offer(node, closest[grid.index(earlier)]);
      }
    });
  }
  for (float& value : grid.values) value = std::sqrt(value) * static_cast<float>(grid.spacing);
}

/// Adds a vote for each of the two directions along `axis` in which a node's signed crossings do not cancel.
void vote_along(int axis, const GridTriangles& triangles, const DistanceGrid& grid,
                std::vector<uint8_t>& votes) {
  const int u = (axis + 1) % 3;
  const int v = (axis + 2) % 3;
  const Eigen::Vector3d nudge(1.2345e-6, 2.6789e-6, 3.9871e-6);  // so that no line meets an edge exactly
  std::vector<int> crossings(votes.size());                      // just before each node
  for (const Eigen::Matrix3d& corners : triangles) {
    Array3i low = corners.rowwise().minCoeff().array().floor().cast<int>();
    Array3i high = corners.rowwise().maxCoeff().array().floor().cast<int>();
    low[axis] = high[axis] = 0;
    for_each_node(low, high, [&](Array3i node) {
      const Eigen::Matrix3d to = corners.colwise() - (node.cast<double>().matrix() + nudge);
      Eigen::Vector3d areas;
      for (int i = 0; i < 3; ++i)
        areas[i] = to(u, (i + 1) % 3) * to(v, (i + 2) % 3) - to(v, (i + 1) % 3) * to(u, (i + 2) % 3);
      if (areas.minCoeff() <= 0 && areas.maxCoeff() >= 0) return;
      node[axis] = static_cast<int>(std::ceil(corners.row(axis).dot(areas) / areas.sum()));
      crossings[grid.index(node)] += areas.sum() > 0 ? 1 : -1;
    });
  }
  Array3i last = grid.size - 1;
  last[axis] = 0;
  for_each_node(Array3i::Zero(), last, [&](Array3i node) {
    int total = 0;
    for (node[axis] = 0; node[axis] < grid.size[axis]; ++node[axis]) total += crossings[grid.index(node)];
    int behind = 0;
    for (node[axis] = 0; node[axis] < grid.size[axis]; ++node[axis]) {
      behind += crossings[grid.index(node)];
      votes[grid.index(node)] += int{behind != 0} + int{behind != total};
    }
  });
}

}  // namespace

double DistanceGrid::at(const Eigen::Vector3d& point) const {
  const Eigen::Array3d place = ((point - origin) / spacing).array().max(0).min(size.cast<double>() - 1.001);
  const Array3i first = place.cast<int>();
  double sum = 0;
  for_each_node(first, first + 1, [&](const Array3i& corner) {
    sum += (1 - (place - corner.cast<double>()).abs()).prod() * values[index(corner)];
  });
  return sum;
}

DistanceGrid make_distance_grid(const Mesh& mesh, int cells, int padding) {
  const std::vector<Face> faces = surface_triangles(mesh);
  Eigen::AlignedBox3d box;
  for (const Face& face : faces) {
    for (const int vertex : face) box.extend(mesh.positions.col(vertex));
  }
  const double spacing = std::max(box.sizes().maxCoeff(), 1e-9) / cells;
  padding = std::max(padding, 2);
  DistanceGrid grid{.origin = box.min().array() - padding * spacing,
                    .spacing = spacing,
                    .size = (box.sizes() / spacing).array().ceil().cast<int>() + 2 * padding + 1,
                    .values = {}};
  grid.values.assign(grid.size.prod(), 1e12F);
  GridTriangles triangles;
  for (const Face& face : faces)
    triangles.emplace_back((mesh.positions(Eigen::all, face).colwise() - grid.origin) / spacing);
  measure_distances(triangles, grid);
  std::vector<uint8_t> votes(grid.values.size());
  for (int axis = 0; axis < 3; ++axis) vote_along(axis, triangles, grid, votes);
  for (size_t i = 0; i < votes.size(); ++i) {
    if (votes[i] > 3) grid.values[i] = -grid.values[i];
  }
  return grid;
}

}  // namespace lissom
