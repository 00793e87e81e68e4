#include "host/prepare/auto_material.h"

#include "host/body/rest_elements.h"
#include "host/sim/cholesky.h"
#include "host/sim/simulator.h"

namespace lissom {
namespace {

constexpr double kEarthGravity = 9.81;

/// The strain that only one element in a hundred passes, by its most strained edge. `strain` is given an edge
/// at rest and that edge in `field`.
template <size_t Corners, class Strain>
double high_strain(const std::vector<std::array<int, Corners>>& elements, const Points& rest,
                   const Points& field, const Strain& strain) {
  std::vector<double> strains;
  for (const auto& element : elements) {
    double& largest = strains.emplace_back();
    for (size_t a = 1; a < Corners; ++a) {
      for (size_t b = 0; b < a; ++b) {
        const auto edge = [&](const Points& x) -> Eigen::Vector3d {
          return x.col(element[a]) - x.col(element[b]);
        };
        largest = std::max(largest, std::abs(strain(edge(rest), edge(field))));
      }
    }
  }
  std::ranges::sort(strains);
  return strains[strains.size() * 99 / 100];
}

Body trial_body(const Scene& scene, Body body, const Material& material) {
  body.material = material;
  body.controls = {};
  add_elements(body, scene);
  return body;
}

/// How many times stiffer a shell's membrane must be where its weight gathers, hanging upright or aslant.
double membrane_stiffening_needed(const Body& body, const Monitor& monitor) {
  constexpr double kStrain = 0.09;  // beyond this, motion crushes triangles flat
  const auto stretch = [](const Eigen::Vector3d& rest, const Eigen::Vector3d& now) {
    return now.norm() / rest.norm() - 1;
  };
  double needed = 1;
  Simulator simulator(body, {.tolerance = 1e-4}, monitor);
  for (const Triple& tilt : {Triple{0, 0, 0}, Triple{0.5, 0, 0.5}}) {
    try {
      simulator.settle(Pose{.rotation = from_rotation_vector(tilt)});
    } catch (const ConvergenceError&) {
      return 10;
    }
    needed = std::max(
        needed,
        high_strain(body.rest.triangles, body.rest.positions, simulator.positions(), stretch) / kStrain);
  }
  return needed * needed;  // StVK stiffens as it stretches, so the strain understates the load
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
  const auto linear = [](const Eigen::Vector3d& rest, const Eigen::Vector3d& change) {
    return change.dot(rest) / rest.squaredNorm();
  };
  double needed = 0;
  for (const Points& field : moved)
    needed = std::max({needed, field.colwise().norm().maxCoeff() / (kDeflection * body.size()),
                       high_strain(body.rest.tets, body.rest.positions, field, linear) / kStrain});
  return needed;
}

/// Two significant digits, so that the value is easy to copy and rounding noise does not change it.
double rounded_modulus(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return unit * std::round(value / unit);
}

}  // namespace

Material fit_material(const Scene& scene, const Body& body, const Monitor& monitor) {
  Material material = scene.material;
  const double weight_stress = material.density * kEarthGravity * body.size();  // Pa
  if (body.kind == MeshKind::kRods) material.radius = material.radius.value_or(0.0007);
  if (body.kind == MeshKind::kShell)
    material.thickness = material.thickness.value_or(0.033 * body.size());  // for broad folds
  if (material.young > 0) return material;

  material.young = body.kind == MeshKind::kRods ? 4e7 : 18 * weight_stress;
  if (body.kind == MeshKind::kSolid)
    material.young *= std::min(stiffening_needed(trial_body(scene, body, material)), 1e4);
  if (body.kind == MeshKind::kShell) {
    const double factor = membrane_stiffening_needed(trial_body(scene, body, material), monitor);
    material.young *= factor;
    if (!scene.material.thickness)
      material.thickness = material.thickness.value_or(0) / std::sqrt(factor);  // keeps the drape
  }
  material.young = rounded_modulus(material.young);
  return material;
}

}  // namespace lissom
