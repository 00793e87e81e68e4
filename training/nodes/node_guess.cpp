#include "training/nodes/node_guess.h"

#include <Eigen/Cholesky>

#include "training/nodes/material_scales.h"

namespace lissom {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Of a solid's stiffness; its cells have the rest.
constexpr double kSpringShare = 0.5;

/// `ways` lead to a node's neighbours.
MatrixXd arm_weights(const MatrixXd& ways, int arms) {
  const VectorXd inverse_lengths = ways.colwise().norm().cwiseMax(1e-9).cwiseInverse();
  const MatrixXd units = ways * inverse_lengths.asDiagonal();
  if (arms == kMostArms) {  // the least-squares gradient
    const Eigen::Matrix3d spread = units * units.transpose() + 0.05 * Eigen::Matrix3d::Identity();
    return spread.ldlt().solve(units) * inverse_lengths.asDiagonal();
  }
  // Those that cancel best, and add up to 2: along a strand, the turn from one edge to the next.
  const auto count = ways.cols();
  const VectorXd shares = (units.transpose() * units + 0.2 * MatrixXd::Identity(count, count))
                              .ldlt()
                              .solve(VectorXd::Ones(count));
  return (2 / shares.sum() * shares.cwiseProduct(inverse_lengths)).transpose();
}

/// As much as the scene's, unless the modelled shape is nearer than that.
double margin_at(const NodeBody& nodes, const Eigen::Vector3d& place, double usual) {
  for (const auto& [joint, capsule] : nodes.rigging.capsules) {
    Vec3<float> normal;
    usual = std::min<double>(usual, capsule_distance(capsule.start, capsule.axis, capsule.radius,
                                                     broadcast<float>(*as_vec3(place)), normal));
  }
  return usual;
}

/// J: the stiffness of a node's arms. `ways` lead to its neighbours.
double cell_stiffness(const Body& body, double mass, const MatrixXd& ways, const MatrixXd& arms) {
  const double volume = mass / body.material.density;
  if (body.kind == MeshKind::kSolid) return (1 - kSpringShare) * body.material.young / 3 * volume;
  const double share = arms.norm() > 1.2 ? 0.01 : 1;  // at a tip or a corner the arm is mostly stretch
  if (body.kind == MeshKind::kRods) return share * bending_rigidity(body) / ways.colwise().norm().mean();
  return share * 4 * bending_rigidity(body) * volume / cross_section(body) /
         ways.colwise().squaredNorm().mean();
}

}  // namespace

NodeGuess guess_laws(const Body& body, const NodeLayout& layout, const NodeBody& nodes, double h) {
  constexpr double kRoom = 1.2;     // for the gains of a node's springs together
  constexpr double kCrushed = 0.1;  // the strain at which a shell's spring pushes with its buckling load
  const auto links = std::ssize(nodes.neighbours);
  const Eigen::Index count = layout.count(), arms = nodes.arms;
  const bool solid = body.kind == MeshKind::kSolid;
  const Points rest = body.rest.positions(Eigen::all, layout.vertices);
  const double mean_mass = layout.masses.head(layout.free_count).mean(), gain = h * h / mean_mass;
  const bool leashed = body.rigging && body.rigging->leash > 0;
  double margin = body.contact ? body.contact->law.margin : 0;
  if (body.rigging) margin = body.rigging->law.margin;
  NodeGuess guess{.mobilities = mean_mass * layout.masses.cwiseMax(0.1 * mean_mass).cwiseInverse(),
                  .margins = VectorXd(count),
                  .cells = VectorXd::Zero(count),
                  .rest_arms = MatrixXd::Zero(3, count * arms),
                  .damping = (body.damping.rate + 0.1) * h,
                  .leash = leashed ? 1.02 * kLeashOnset * body.rigging->leash : 3 * body.size(),
                  .arm_weights = MatrixXd::Zero(arms, links)};
  guess.mobilities.tail(count - layout.free_count).setZero();
  for (VectorXd* values :
       {&guess.rests, &guess.pulls, &guess.pushes, &guess.viscosities, &guess.link_margins})
    values->resize(links);
  const auto degree = [&](int node) {
    return static_cast<double>(std::max<size_t>(1, layout.near[node].size()));
  };
  const auto crowding = [&](int node) { return guess.mobilities[node] * std::max(2.0, degree(node)); };
  const double buckling =
      body.kind == MeshKind::kShell ? std::min(1.0, buckling_strain(body, layout) / kCrushed) : 1;
  for (int node = 0; node < count; ++node) {
    const int first = nodes.link_starts[node];
    for (int link = first; link < nodes.link_starts[node + 1]; ++link) {
      const int other = nodes.neighbours[link];
      const double length = guess.rests[link] = (rest.col(other) - rest.col(node)).norm();
      const double inertia = (link < nodes.near_ends[node] ? 1 : 0.1) *
                             (layout.masses[node] / degree(node) + layout.masses[other] / degree(other)) /
                             std::pow(std::max(length, 0.3 * layout.spacing), 2);
      const double spring = gain * (solid ? kSpringShare : 1) * spring_modulus(body) * inertia;
      // Stretching that no substep bears would have the bound weaken the node's bending too.
      const double room =
          solid ? spring
                : kRoom / body.controls.stiffness[1] / std::max({crowding(node), crowding(other), 1.0});
      guess.pulls[link] = std::min(spring, room);
      guess.pushes[link] = std::min(buckling * spring, room);
      guess.viscosities[link] =
          h / mean_mass * dimensions_of(body.kind) * body.damping.viscosity * inertia + 1e-6;
      guess.link_margins[link] = margin_at(nodes, (rest.col(other) + rest.col(node)) / 2, 0);
    }
    guess.margins[node] = margin_at(nodes, rest.col(node), margin);
    if (layout.near[node].empty()) continue;
    const MatrixXd ways = rest(Eigen::all, layout.near[node]).colwise() - rest.col(node);
    const MatrixXd weights = guess.arm_weights.middleCols(first, ways.cols()) = arm_weights(ways, nodes.arms);
    const MatrixXd own = guess.rest_arms.middleCols(node * arms, arms) = ways * weights.transpose();
    guess.cells[node] = gain * cell_stiffness(body, layout.masses[node], ways, own);
  }
  return guess;
}

}  // namespace lissom
