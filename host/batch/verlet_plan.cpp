#include "host/batch/verlet_plan.h"

#include <Eigen/SparseCholesky>
#include <map>

#include "host/batch/added_inertia.h"

namespace lissom {
namespace {

/// A loop is not banded, so it takes the general solve.
bool has_open_strands(const Body& body) {
  return body.kind == MeshKind::kRods && std::ranges::none_of(body.rest.strands, [](const auto& strand) {
           return strand.front() == strand.back();
         });
}

/// Appends the matrix's columns as rows.
void store_rows(const VertexMatrix& matrix, int FreeVertex::* end, std::vector<MatrixEntry>& entries,
                std::vector<FreeVertex>& vertices) {
  for (int column = 0; column < matrix.cols(); ++column) {
    for (VertexMatrix::InnerIterator entry(matrix, column); entry; ++entry) {
      if (entry.value() != 0)
        entries.push_back(
            {.column = static_cast<int>(entry.row()), .value = static_cast<float>(entry.value())});
    }
    vertices[column].*end = static_cast<int>(entries.size());
  }
}

void factorize_inertia(const Body& body, const VertexMatrix& inertia, VerletBody& plan) {
  std::vector<int> free;
  for (int v = 0; v < body.vertex_count(); ++v) {
    if (!body.attached[v]) free.push_back(v);
  }
  const Eigen::SimplicialLDLT<VertexMatrix> factor(submatrix(inertia, free));
  for (const int place : factor.permutationPinv().indices()) plan.body_vertices.push_back(free[place]);
  for (const double pivot : factor.vectorD())
    plan.vertices.push_back({.pivot = static_cast<float>(1 / pivot)});
  const VertexMatrix& below = factor.matrixL().nestedExpression();  // it holds no diagonal
  store_rows(below, &FreeVertex::upper_end, plan.upper, plan.vertices);
  store_rows(below.transpose(), &FreeVertex::lower_end, plan.lower, plan.vertices);
}

void order_strands(const Body& body, VerletBody& plan) {
  for (const std::vector<int>& strand : body.rest.strands) {
    std::ranges::copy_if(strand, std::back_inserter(plan.body_vertices),
                         [&](int v) { return !body.attached[v]; });
    plan.strand_ends.push_back(static_cast<int>(plan.body_vertices.size()));
  }
  plan.vertices.resize(plan.body_vertices.size());
}

/// The plan's elements must be numbered already. Each stretch runs from a strand's root towards its tip.
void band_inertia(const VertexMatrix& inertia, VerletBody& plan) {
  const int count = static_cast<int>(plan.vertices.size());
  plan.strand_vertices.resize(count);
  for (int v = 0; v < count; ++v) {
    for (int band = 0; band < 3 && v + band < count; ++band)
      plan.strand_vertices[v].inertia[band] =
          static_cast<float>(inertia.coeff(plan.body_vertices[v], plan.body_vertices[v + band]));
  }
  for (const RodStretch<float>& edge : plan.elements.of<RodStretch<float>>()) {
    const auto [near, far] = edge.vertices;
    const auto stiffness = static_cast<float>(plan.step * edge.stiffness);
    if (near < count) {
      plan.strand_vertices[near].after = {.other = far, .stiffness = stiffness};
    } else if (far < count) {
      plan.strand_vertices[far].held_before = {.other = near, .stiffness = stiffness};
    }
  }
}

/// Also leaves out those that cannot move, and sorts the others for the cache.
Elements<double> renumbered(const Body& body, const std::vector<int>& body_vertices) {
  std::vector<int> places(body_vertices.size());
  for (size_t i = 0; i < places.size(); ++i) places[body_vertices[i]] = static_cast<int>(i);
  Elements<double> elements = without_solver_guards(body.elements);
  for_each_kind(elements, [&](auto& list) {
    std::multimap<int, std::ranges::range_value_t<decltype(list)>> sorted;
    for (auto& element : list) {
      if (std::ranges::all_of(element.vertices, [&](int v) { return body.attached[v]; })) continue;
      for (int& vertex : element.vertices) vertex = places[vertex];
      sorted.emplace(std::ranges::min(element.vertices), element);
    }
    list.clear();
    for (const auto& [first, element] : sorted) list.push_back(element);
  });
  return elements;
}

}  // namespace

VerletBody plan_verlet(const Body& body, const SimulationSettings& settings, int refinement) {
  const bool strands = has_open_strands(body);
  const AddedInertia added(body, strands);
  VerletBody plan;
  plan.substeps = (settings.substeps ? *settings.substeps : added.substeps_in(settings.step)) << refinement;
  plan.step = settings.step / plan.substeps;
  const Eigen::Vector3d center = body.rest.positions * body.masses / body.masses.sum();
  plan.center = *as_vec3(center);
  if (body.contact) plan.colliders = *body.contact;

  const double per_mass = 1 / body.masses.mean();
  const VertexMatrix damping = (per_mass * plan.step) * damping_matrix(body);
  const VertexMatrix inertia =
      per_mass * (added.matrix(plan.step, 1 << refinement) + VertexMatrix(body.masses.asDiagonal())) +
      0.5 * damping;
  strands ? order_strands(body, plan) : factorize_inertia(body, inertia, plan);
  store_rows(submatrix(damping, plan.body_vertices), &FreeVertex::damping_end, plan.damping, plan.vertices);
  for (size_t v = 0; v < plan.vertices.size(); ++v)
    plan.vertices[v].mass = static_cast<float>(per_mass * body.masses[plan.body_vertices[v]]);
  for (int v = 0; v < body.vertex_count(); ++v) {
    if (body.attached[v]) plan.body_vertices.push_back(v);
  }
  plan.elements = to_float(renumbered(body, plan.body_vertices), per_mass * plan.step);
  if (strands) band_inertia(inertia, plan);
  return plan;
}

}  // namespace lissom
