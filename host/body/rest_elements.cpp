#include "host/body/rest_elements.h"

#include <fmt/format.h>

#include <Eigen/Dense>
#include <map>
#include <numbers>

#include "deploy/io/input_error.h"

namespace lissom {
namespace {

/// An element thinner than this share of its own length has no usable rest shape.
constexpr double kDegenerate = 1e-9;

/// `edges` are the rest edges from vertex 0, in an orthonormal frame of the element.
template <int Dim>
StvkElement<double, Dim> make_simplex(Body& body, const Scene& scene,
                                      const std::array<int, Dim + 1>& vertices,
                                      const Eigen::Matrix<double, Dim, Dim>& edges, double volume,
                                      double lambda) {
  if (!(std::abs(edges.determinant()) > kDegenerate * std::pow(edges.norm(), Dim))) {
    std::array in_file = vertices;
    for (int& vertex : in_file) vertex = body.file_vertex(vertex);
    throw InputError(scene.mesh.file,
                     fmt::format("the {} on vertices {} (counted from 0) is flat; remove or remesh it",
                                 Dim == 3 ? "tetrahedron" : "triangle", fmt::join(in_file, ", ")));
  }
  const Material& material = scene.material;
  StvkElement<double, Dim> element{
      {}, {}, volume * material.young / (2 * (1 + material.poisson)), volume * lambda};
  std::ranges::copy(vertices, element.vertices);
  Eigen::Matrix<double, Dim, Dim, Eigen::RowMajor>::Map(element.inverse_rest[0]) = edges.inverse();
  for (const int vertex : vertices) body.masses[vertex] += material.density * volume / (Dim + 1);
  return element;
}

void add_tets(Body& body, const Scene& scene) {
  const double nu = scene.material.poisson;
  const double lambda = scene.material.young * nu / ((1 + nu) * (1 - 2 * nu));
  const Points& x = body.rest.positions;
  for (const auto& tet : body.rest.tets) {
    Eigen::Matrix3d edges;
    for (int i = 0; i < 3; ++i) edges.col(i) = x.col(tet[i + 1]) - x.col(tet[0]);
    body.elements.tets.push_back(
        make_simplex<3>(body, scene, tet, edges, std::abs(edges.determinant()) / 6, lambda));
  }
}

Hinge<double> make_hinge(const Points& rest, const std::array<int, 4>& vertices, double plate_stiffness) {
  Vec3<double> x[4];
  for (int i = 0; i < 4; ++i) x[i] = as_vec3(rest)[vertices[i]];
  const Vec3<double> edge = x[1] - x[0];
  const double length = safe_length(edge, 0.0);
  const double area =
      (safe_length(cross(edge, x[2] - x[0]), 0.0) + safe_length(cross(edge, x[3] - x[0]), 0.0)) / 2;
  // This weight gives a grid bent along its edges the energy of a plate.
  Hinge<double> hinge{{}, 1, 0, plate_stiffness * length * length / area, length};
  std::ranges::copy(vertices, hinge.vertices);
  Vec3<double> unused[4];
  const double angle = hinge_deflection(hinge, x, unused);
  hinge.rest_cosine = std::cos(angle);
  hinge.rest_sine = std::sin(angle);
  return hinge;
}

void add_shell(Body& body, const Scene& scene) {
  const Material& material = scene.material;
  if (!material.thickness) scene.fail("material", "[material] thickness is missing; a shell needs it, in m");
  const double thickness = *material.thickness;
  const double plane_modulus = material.young / (1 - material.poisson * material.poisson);
  const Points& x = body.rest.positions;
  std::map<std::pair<int, int>, std::vector<int>> tips;  // by edge
  for (const Face& face : body.rest.triangles) {
    const Eigen::Vector3d first = x.col(face[1]) - x.col(face[0]);
    const Eigen::Vector3d second = x.col(face[2]) - x.col(face[0]);
    Eigen::Matrix2d edges;
    edges << first.norm(), first.normalized().dot(second), 0, first.normalized().cross(second).norm();
    body.elements.triangles.push_back(make_simplex<2>(
        body, scene, face, edges, thickness * edges.determinant() / 2, plane_modulus * material.poisson));
    for (int i = 0; i < 3; ++i) tips[std::minmax(face[i], face[(i + 1) % 3])].push_back(face[(i + 2) % 3]);
  }
  const double plate_stiffness = plane_modulus * std::pow(thickness, 3) / 12;
  for (const auto& [edge, around] : tips) {
    for (size_t i = 1; i < around.size(); ++i) {
      if (around[i - 1] == around[i]) continue;  // a doubled face
      body.elements.hinges.push_back(
          make_hinge(x, {edge.first, edge.second, around[i - 1], around[i]}, plate_stiffness));
    }
  }
}

void add_rod_bend(Body& body, const Scene& scene, const std::array<int, 3>& vertices, double rigidity) {
  Vec3<double> x[3];
  for (int i = 0; i < 3; ++i) x[i] = as_vec3(body.rest.positions)[vertices[i]];
  const double length = (safe_length(x[1] - x[0], 0.0) + safe_length(x[2] - x[1], 0.0)) / 2;
  RodBend<double> bend{{vertices[0], vertices[1], vertices[2]}, {0, 0, 0}, rigidity / length, length};
  const RodCorner<double> corner = rod_corner(bend, x);
  if (corner.fold > 0) {
    throw InputError(
        scene.mesh.file,
        fmt::format(
            "a strand folds back by more than 154 degrees at vertex {} "
            "(counted from 0); a [mesh] budget below the vertex count simulates smoother guides instead",
            body.file_vertex(vertices[1])));
  }
  bend.rest_curvature = corner.curvature;
  body.elements.bends.push_back(bend);
}

void add_rods(Body& body, const Scene& scene) {
  const Material& material = scene.material;
  if (!material.radius) scene.fail("material", "[material] radius is missing; rods need it, in m");
  const double radius = *material.radius;
  const double area = std::numbers::pi * radius * radius;
  const double rigidity = material.young * area * radius * radius / 4;
  const double shortest = kDegenerate * body.size();
  for (const std::vector<int>& strand : body.rest.strands) {
    for (size_t i = 1; i < strand.size(); ++i) {
      const double length =
          (body.rest.positions.col(strand[i]) - body.rest.positions.col(strand[i - 1])).norm();
      if (!(length > shortest)) {
        throw InputError(scene.mesh.file,
                         fmt::format("the segment from vertex {} to {} (counted from 0) has no length",
                                     strand[i - 1], strand[i]));
      }
      body.elements.stretches.push_back({{strand[i - 1], strand[i]}, length, material.young * area / length});
      for (const int end : {strand[i - 1], strand[i]})
        body.masses[end] += material.density * area * length / 2;
      if (i > 1) add_rod_bend(body, scene, {strand[i - 2], strand[i - 1], strand[i]}, rigidity);
    }
    if (strand.front() == strand.back())
      add_rod_bend(body, scene, {strand.end()[-2], strand[0], strand[1]}, rigidity);
  }
}

}  // namespace

void add_elements(Body& body, const Scene& scene) {
  body.masses.setZero(body.vertex_count());
  if (body.kind == MeshKind::kSolid) add_tets(body, scene);
  if (body.kind == MeshKind::kShell) add_shell(body, scene);
  if (body.kind == MeshKind::kRods) add_rods(body, scene);
}

}  // namespace lissom
