#pragma once

#include <optional>
#include <span>

#include "host/mesh/mesh.h"

namespace lissom {

/// Triangles of positions in `corners`: a fan if the polygon is convex, otherwise by clipping ears.
std::vector<Face> triangulate_polygon(const Points& positions, std::span<const int> corners);

/// A vertex at which more than two segments meet.
std::optional<int> find_branch(const std::vector<std::vector<int>>& lines, int vertices);

/// Joins polylines that share ends and do not branch, as exporters write one record per segment. A strand's
/// root is the end that the lines mention first. A closed loop ends on its first vertex.
std::vector<std::vector<int>> join_strands(const std::vector<std::vector<int>>& lines, int vertices);

/// The pairs of vertices that the mesh's elements join, the lower first.
std::vector<std::array<int, 2>> mesh_edges(const Mesh& mesh);

/// The vertices of each connected run of edges that only one triangle uses.
std::vector<std::vector<int>> open_rims(const Mesh& mesh);

/// Union-find, in which each group is named by its lowest member.
class Groups {
 public:
  explicit Groups(int size);
  int root(int member);
  void join(int a, int b);

 private:
  std::vector<int> parents_;
};

/// The vertices that a mesh's elements join.
Groups connected_vertices(const Mesh& mesh);

}  // namespace lissom
