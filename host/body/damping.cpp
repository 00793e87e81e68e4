#include "host/body/damping.h"

#include <unordered_map>

#include "host/energy/simplex.h"

namespace lissom {
namespace {

template <int Corners>
struct RestSimplex {
  static constexpr int kVertices = Corners;
  double inverse_rest[Corners - 1][Corners - 1];
};

/// `depth` turns the simplex's measure into a volume.
template <size_t Corners>
void add_smoothness(const Body& body, const std::array<int, Corners>& vertices, double depth,
                    std::vector<Eigen::Triplet<double>>& entries) {
  constexpr int kDim = Corners - 1;
  Vec3<double> x[Corners];
  for (size_t i = 0; i < Corners; ++i) x[i] = as_vec3(body.rest.positions)[vertices[i]];
  const double measure = std::abs(simplex_measure<Corners>(x));
  RestSimplex<Corners> simplex{.inverse_rest = {{1 / measure}}};
  if constexpr (kDim > 1) set_rest_shape(simplex, x);
  const auto slope = [&](size_t corner, int axis) {
    double sum = 0;
    for (int i = 0; i < kDim; ++i) sum -= simplex.inverse_rest[i][axis];
    return corner == 0 ? sum : simplex.inverse_rest[corner - 1][axis];
  };
  for (size_t a = 0; a < Corners; ++a) {
    for (size_t b = 0; b < Corners; ++b) {
      double product = 0;
      for (int axis = 0; axis < kDim; ++axis) product += slope(a, axis) * slope(b, axis);
      entries.emplace_back(vertices[a], vertices[b], body.material.density * depth * measure * product);
    }
  }
}

}  // namespace

VertexMatrix smoothness_matrix(const Body& body) {
  std::vector<Eigen::Triplet<double>> entries;
  for (const auto& tet : body.rest.tets) add_smoothness(body, tet, 1, entries);
  for (const Face& face : body.rest.triangles)
    add_smoothness(body, face, body.material.thickness.value_or(0), entries);
  const double section = Elasticity{.radius = body.material.radius.value_or(0)}.rod_area();
  for (const std::vector<int>& strand : body.rest.strands) {
    for (size_t i = 1; i < strand.size(); ++i)
      add_smoothness(body, std::array{strand[i - 1], strand[i]}, section, entries);
  }
  VertexMatrix matrix(body.vertex_count(), body.vertex_count());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

VertexMatrix damping_matrix(const Body& body) {
  return body.damping.viscosity * smoothness_matrix(body) +
         body.damping.rate * VertexMatrix(body.masses.asDiagonal());
}

VertexMatrix submatrix(const VertexMatrix& matrix, const std::vector<int>& vertices) {
  std::unordered_map<Eigen::Index, int> places;
  for (const int vertex : vertices) places.emplace(vertex, places.size());
  std::vector<Eigen::Triplet<double>> entries;
  for (const int vertex : vertices) {
    for (VertexMatrix::InnerIterator entry(matrix, vertex); entry; ++entry) {
      if (const auto row = places.find(entry.row()); row != places.end())
        entries.emplace_back(row->second, places[vertex], entry.value());
    }
  }
  VertexMatrix part(std::ssize(vertices), std::ssize(vertices));
  part.setFromTriplets(entries.begin(), entries.end());
  return part;
}

double squared_wavenumber(const Body& body, const Points& mode) {
  return quadratic_form(smoothness_matrix(body), mode) / mode.colwise().squaredNorm().dot(body.masses);
}

Damping fit_damping(const Body& body, const Points& mode, double frequency) {
  const double waviness = squared_wavenumber(body, mode);
  // Viscosity over rate, m^2. Half and half gives a beam's higher modes about the ratio of its first. On
  // a shell that would smother the wrinkles, which are far shorter than its slowest mode.
  double area = 1 / std::max(waviness, 1 / std::pow(body.size(), 2));
  if (body.kind == MeshKind::kShell) area = std::min(area, std::pow(body.size() / 10, 2));
  const double rate = 2 * body.material.damping * frequency / (1 + area * waviness);
  return {.rate = rate, .viscosity = rate * area};
}

}  // namespace lissom
