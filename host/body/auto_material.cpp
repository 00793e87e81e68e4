#include "host/body/auto_material.h"

#include "host/body/rest_elements.h"
#include "host/sim/cholesky.h"
#include "host/sim/step_problem.h"

namespace lissom {
namespace {

constexpr double kEarthGravity = 9.81;

/// The largest linear deflection under the body's own weight, along any axis, in m.
double deflection_under_weight(const Body& body) {
  double largest = 0;
  for (StepProblem& problem : StepProblem::split(body)) {
    problem.set_target(body.rest.positions, INFINITY);  // no inertia
    Cholesky cholesky(problem.pattern());
    if (!cholesky.factorize(problem.hessian(problem.gather(body.rest.positions), HessianKind::kApproximate)))
      return INFINITY;
    for (int axis = 0; axis < 3; ++axis) {
      Eigen::VectorXd moved =
          problem.gather(kEarthGravity * Eigen::Vector3d::Unit(axis) * body.masses.transpose());
      cholesky.solve_in_place(moved);
      largest = std::max(largest, moved.reshaped(3, moved.size() / 3).colwise().norm().maxCoeff());
    }
  }
  return largest;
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
    constexpr double kDeflection = 0.2;  // of the size
    Scene trial_scene = scene;
    trial_scene.material.young = weight_stress;
    Body trial = body;
    add_elements(trial, trial_scene);
    for (int v = 0; v < trial.vertex_count(); ++v)
      trial.attached[v] = trial.attached[v] || trial.masses[v] == 0;
    // Below the lower bound, StVK elements collapse under the body's weight.
    young =
        weight_stress * std::clamp(deflection_under_weight(trial) / (kDeflection * body.size()), 10.0, 1e5);
  }
  if (material.young == 0) material.young = rounded_modulus(young);
  return material;
}

}  // namespace lissom
