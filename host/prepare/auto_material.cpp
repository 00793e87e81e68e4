#include "host/prepare/auto_material.h"

#include "host/body/rest_elements.h"
#include "host/sim/cholesky.h"
#include "host/sim/simulator.h"

namespace lissom {
namespace {

constexpr double kEarthGravity = 9.81;

/// Two significant digits, so that the value is easy to copy and rounding noise does not change it.
double rounded_modulus(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return unit * std::round(value / unit);
}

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
  body.rigging = nullptr;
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

struct SolidLimits {
  double deflection;  // of the size
  double strain;
};
/// Motion triples the load, and StVK collapses at 42% compression.
constexpr SolidLimits kCautiousLimits{.deflection = 0.2, .strain = 0.06};
/// A hanging body swings less far than linear theory says, since its weight pulls it back.
constexpr SolidLimits kWaggingLimits{.deflection = 1.5, .strain = 0.3};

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
double stiffening_needed(const Body& body, const SolidLimits& limits) {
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
  const auto linear = [](const Eigen::Vector3d& rest, const Eigen::Vector3d& change) {
    return change.dot(rest) / rest.squaredNorm();
  };
  double needed = 0;
  for (const Points& field : moved)
    needed = std::max({needed, field.colwise().norm().maxCoeff() / (limits.deflection * body.size()),
                       high_strain(body.rest.tets, body.rest.positions, field, linear) / limits.strain});
  return needed;
}

}  // namespace

Material fit_material(const Scene& scene, const Body& body, const Monitor& monitor) {
  Material material = body.material;
  if (scene.version >= 2 && body.kind == MeshKind::kShell) return draping_cloth(material, body.size());
  const double weight_stress = material.density * kEarthGravity * body.size();  // Pa
  if (body.kind == MeshKind::kRods) material.radius = material.radius.value_or(0.0007);
  if (body.kind == MeshKind::kShell)
    material.thickness = material.thickness.value_or(0.033 * body.size());  // for broad folds
  if (material.young > 0) return material;

  material.young = body.kind == MeshKind::kRods ? 4e7 : 18 * weight_stress;
  if (body.kind == MeshKind::kSolid)
    material.young *= std::min(stiffening_needed(trial_body(scene, body, material),
                                                 scene.version >= 2 ? kWaggingLimits : kCautiousLimits),
                               1e4);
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
