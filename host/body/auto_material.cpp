#include "host/body/auto_material.h"

#include "host/body/rest_elements.h"
#include "host/sim/cholesky.h"
#include "host/sim/step_problem.h"

namespace lissom {
namespace {

constexpr double kEarthGravity = 9.81;

/// The strain that only one tet in a hundred passes, by its most strained edge.
double high_strain(const Mesh& rest, const Points& moved) {
  std::vector<double> strains;
  for (const auto& tet : rest.tets) {
    double& strain = strains.emplace_back();
    for (int pair = 0; pair < 16; ++pair) {
      const auto across = [&](const Points& x) -> Eigen::Vector3d {
        return x.col(tet[pair / 4]) - x.col(tet[pair % 4]);
      };
      if (pair / 4 < pair % 4)
        strain = std::max(strain, std::abs(across(moved).dot(across(rest.positions))) /
                                      across(rest.positions).squaredNorm());
    }
  }
  std::ranges::sort(strains);
  return strains[strains.size() * 99 / 100];
}

/// How many times stiffer the solid must be, by linear theory, to bear its own weight from any side.
double stiffening_needed(const Body& body) {
  constexpr double kDeflection = 0.2;  // of the size
  constexpr double kStrain = 0.06;     // motion triples the load, and StVK collapses at 42% compression
  std::array<Points, 3> moved;
  moved.fill(Points::Zero(3, body.vertex_count()));
  for (StepProblem& problem : StepProblem::split(body)) {
    problem.set_target(body.rest.positions, INFINITY);  // no inertia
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

/// Two significant digits, so that the value is easy to copy and rounding noise does not change it.
double rounded_modulus(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return unit * std::round(value / unit);
}

}  // namespace

Material fit_material(const Scene& scene, const Body& body) {
  Material material = scene.material;
  const double weight_stress = material.density * kEarthGravity * body.size();  // Pa
  double young = 4e7;
  if (body.kind == MeshKind::kRods) material.radius = material.radius.value_or(0.0007);
  if (body.kind == MeshKind::kShell) {  // broad folds, which a small basis can hold
    material.thickness = material.thickness.value_or(0.033 * body.size());
    young = 18 * weight_stress;
  }
  if (body.kind == MeshKind::kSolid && material.young == 0) {
    Scene trial_scene = scene;
    trial_scene.material.young = weight_stress;
    Body trial = body;
    add_elements(trial, trial_scene);
    for (int v = 0; v < trial.vertex_count(); ++v)
      trial.attached[v] = trial.attached[v] || trial.masses[v] == 0;
    young = weight_stress * std::min(stiffening_needed(trial), 1e5);
  }
  if (material.young == 0) material.young = rounded_modulus(young);
  return material;
}

}  // namespace lissom
