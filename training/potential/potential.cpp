#include "training/potential/potential.h"

#include <algorithm>

#include "training/potential/quartic.h"

namespace lissom {
namespace {

constexpr double kBoundaryPenalty = 1e5;  // the paper's w_bc, J/m^2

bool quartic_is_cheaper(const Body& body, const Subspace& subspace) {
  const std::optional<size_t> simplices = stvk_simplex_count(body.elements);
  if (body.contact || !simplices) return false;
  constexpr double kPerElement = 300;  // in the time of one multiply-add of a matrix product
  const double r = subspace.size();
  const double quartic = (r + 1) * (r + 2) * (r + 3) * (r + 4) / 12;

  return quartic <
         2 * static_cast<double>(subspace.basis.size()) + kPerElement * static_cast<double>(*simplices);
}

RowMatrix gradient_of(const Potential& potential, PotentialBatch batch) {
  RowMatrix gradient(batch.samples, potential.size());
  std::vector<float> energy(batch.samples);
  batch.energy = energy.data();
  batch.gradient = gradient.data();
  potential.evaluate(batch);
  return gradient;
}

}  // namespace

ReducedBody reduce_body(const Body& body, const Subspace& subspace, double step) {
  const double total_mass = body.masses.sum();
  const double scale = step * step / total_mass;
  const Subspace edges = subspace.with_edges();
  ReducedBody reduced{.size = subspace.size(),
                      .mean = {edges.mean.begin(), edges.mean.end()},
                      .basis = {edges.basis.data(), edges.basis.data() + edges.basis.size()},
                      .elements = to_float(without_solver_guards(body.elements), scale)};
  const bool world = subspace.encoding == Encoding::kWorldAxes;
  for (int v = 0; v < body.vertex_count(); ++v) {
    const bool penalized = world && body.attached[v] && body.kind != MeshKind::kRods;
    reduced.vertices.push_back(
        {.mass = static_cast<float>(body.masses[v] / total_mass),
         .penalty = static_cast<float>(penalized ? 2 * kBoundaryPenalty * scale : 0),
         .rest = broadcast<float>(as_vec3(body.rest.positions)[v]),
         .anchor = world ? as_vec3(subspace.anchors)[v] : Vec3<float>{0, 0, 0},
         .contact = static_cast<float>(body.contact && !body.attached[v] ? body.masses[v] * scale : 0)});
  }
  for (const Link& link : subspace.links) {
    // Straining every edge by some share costs about what moving the body by that share of its size does.
    const double reach = body.size() / link.length;
    const double stiffness = reduced.vertices[link.vertex].mass * reach * reach;
    reduced.links.push_back({.vertex = link.vertex,
                             .parent = link.parent,
                             .length = link.length,
                             .stiffness = static_cast<float>(stiffness)});
  }
  if (body.contact) reduced.colliders = *body.contact;
  drop_linked_stretches(subspace.links, reduced.elements);
  return reduced;
}

std::unique_ptr<Potential> make_cpu_potential(const Body& body, const Subspace& subspace, double step,
                                              const PotentialBatch& probe) {
  std::unique_ptr<Potential> full = make_full_space_potential(reduce_body(body, subspace, step));
  if (!quartic_is_cheaper(body, subspace)) return full;
  std::unique_ptr<Potential> quartic = make_quartic_potential(body, subspace, step);
  // Under large rotations the quartic's terms are far larger than their sum.
  constexpr float kMostDisagreement = 0.01F;
  const RowMatrix expected = gradient_of(*full, probe);
  const float disagreement = (gradient_of(*quartic, probe) - expected).norm();
  return disagreement <= kMostDisagreement * expected.norm() ? std::move(quartic) : std::move(full);
}

}  // namespace lissom
