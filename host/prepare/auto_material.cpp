#include "host/prepare/auto_material.h"

#include "host/body/body.h"
#include "host/sim/cholesky.h"
#include "host/sim/step_problem.h"

namespace lissom {
namespace {

constexpr double kEarthGravity = 9.81;

/// Two significant digits, so that the value is easy to copy and rounding noise does not change it.
double rounded_modulus(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return unit * std::round(value / unit);
}

/// The linear strain that only one tet in a hundred passes, by its most strained edge.
double high_strain(const Mesh& rest, const Points& displacement) {
  std::vector<double> strains;
  for (const auto& tet : rest.tets) {
    double& largest = strains.emplace_back();
    for (size_t a = 1; a < tet.size(); ++a) {
      for (size_t b = 0; b < a; ++b) {
        const auto edge = [&](const Points& x) -> Eigen::Vector3d { return x.col(tet[a]) - x.col(tet[b]); };
        largest = std::max(largest, std::abs(edge(displacement).dot(edge(rest.positions))) /
                                        edge(rest.positions).squaredNorm());
      }
    }
  }
  std::ranges::sort(strains);
  return strains[strains.size() * 99 / 100];
}

Body trial_body(const Scene& scene, Body body, const Material& material) {
  body.material = material;
  body.rigging = nullptr;
  add_elements(body, scene);
  return body;
}

/// Cloth that stretches by 1.5% under its own weight, and folds about as finely for its size as cotton does
/// on a skirt.
Material draping_cloth(Material material, double size) {
  constexpr double kStrain = 0.015;
  constexpr double kBendingLength =
      0.045;  // of the size; an overhang this long droops by an eighth of itself
  const double weight = material.density * kEarthGravity;
  if (material.young == 0) material.young = rounded_modulus(weight * size / kStrain);
  const double thickness = std::sqrt(12 * (1 - std::pow(material.poisson, 2)) * weight *
                                     std::pow(kBendingLength * size, 3) / material.young);
  material.thickness = material.thickness.value_or(thickness);
  return material;
}

/// How many times stiffer the solid must be, by linear theory, to bear its own weight from any side.
double stiffening_needed(const Body& body) {
  // A hanging body swings less far than linear theory says, since its weight pulls it back.
  constexpr double kDeflection = 1.5;  // of the size
  constexpr double kStrain = 0.3;
  std::array<Points, 3> moved;
  moved.fill(Points::Zero(3, body.vertex_count()));
  for (StepProblem& problem : StepProblem::split(body)) {
    problem.set_target({.position = body.rest.positions, .step = INFINITY});  // no inertia
    Cholesky cholesky(problem.pattern());
    if (!cholesky.factorize(problem.hessian(problem.gather(body.rest.positions), HessianKind::kApproximate)))
      return INFINITY;
    for (int axis = 0; axis < 3; ++axis) {
      Eigen::VectorXd values =
          problem.gather(kEarthGravity * Eigen::Vector3d::Unit(axis) * body.masses.transpose());
      cholesky.solve_in_place(values);
      problem.scatter(values, moved[axis]);
    }
  }
  double needed = 0;
  for (const Points& field : moved)
    needed = std::max({needed, field.colwise().norm().maxCoeff() / (kDeflection * body.size()),
                       high_strain(body.rest, field) / kStrain});
  return needed;
}

}  // namespace

Material fit_material(const Scene& scene, const Body& body) {
  Material material = body.material;
  if (body.kind == MeshKind::kShell) return draping_cloth(material, body.size());
  if (body.kind == MeshKind::kRods) material.radius = material.radius.value_or(0.0007);
  if (material.young > 0) return material;

  const double weight_stress = material.density * kEarthGravity * body.size();  // Pa
  material.young = body.kind == MeshKind::kRods ? 4e7 : 18 * weight_stress;
  if (body.kind == MeshKind::kSolid)
    material.young *= std::min(stiffening_needed(trial_body(scene, body, material)), 1e4);
  material.young = rounded_modulus(material.young);
  return material;
}

}  // namespace lissom
