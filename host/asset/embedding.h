#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <optional>
#include "host/mesh/mesh.h"

namespace lissom {

/// A strand edge whose length is restored after decoding.
struct Link {
  int vertex;
  int parent;
  float length;  // m
};

/// Stands in for a length of zero, which a model file does not allow.
inline constexpr float kShortestLink = 1e-9F;

using EmbeddingWeight = Eigen::Triplet<double>;  // the user's vertex, the simulated vertex, and its weight

/// The user's mesh, as it follows another that is simulated in its place.
struct Embedding {
  /// A vertex's weights sum to 1, or it has none and rides with the driver.
  Embedding(Mesh user_mesh, const Points& simulated_rest, const std::vector<EmbeddingWeight>& entries);

  /// weights * simulated + offsets, and then each link restored. All in the driver's frame.
  Points deform(const Points& simulated) const;

  Mesh mesh;
  Eigen::SparseMatrix<double, Eigen::RowMajor> weights;
  Points offsets;
  std::vector<Link> links;  // parents first
  /// Of the vertices in quality measures. Empty if the simulated vertices are copies of the user's.
  Eigen::VectorXd masses;
};

/// A mesh to simulate, and unless it is the user's own, their mesh on it.
struct Proxy {
  Mesh mesh;
  std::optional<Embedding> embedding;
  std::vector<int> file_vertices;  // if the simulated vertices are some of the user's: which
};

/// The share of the surface's area, or of the strands' length, around each vertex.
Eigen::VectorXd visible_shares(const Mesh& mesh);

/// Adds weights that carry each of the `chosen` points with the nearest tet, or without tets the nearest
/// triangle.
void embed_points(const Mesh& carrier, const Points& points, const std::vector<int>& chosen,
                  std::vector<EmbeddingWeight>& entries);

/// Removes the vertices that no element uses, and returns the old number of each one that is left.
std::vector<int> drop_unused_vertices(Mesh& mesh);

/// Calls visit(int&) on each vertex number in the mesh's elements.
template <class AnyMesh, class Visit>
void for_each_corner(AnyMesh& mesh, const Visit& visit) {
  const auto each = [&](auto& elements) {
    for (auto& element : elements) std::for_each(element.begin(), element.end(), visit);
  };
  each(mesh.tets);
  each(mesh.triangles);
  each(mesh.strands);
}

}  // namespace lissom
