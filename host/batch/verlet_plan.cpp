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

/// The plan's elements must be numbered already. Both matrices may couple only the two ends of an edge.
void link_strands(const Body& body, const std::vector<int>& places, const VertexMatrix& inertia,
                  const VertexMatrix& damping, VerletBody& plan) {
  constexpr double kLeastInertia =
      1e-3;  // between an edge's ends, as a share of theirs; less would cost digits
  std::map<std::pair<int, int>, float> stiffnesses;
  for (const RodStretch<float>& edge : plan.elements.of<RodStretch<float>>())
    stiffnesses[{edge.vertices[0], edge.vertices[1]}] = static_cast<float>(plan.step * edge.stiffness);
  const auto end_at = [&](int v) -> StrandEnd {
    const double mobility = body.attached[v] ? 0 : 1 / inertia.col(v).sum();
    return {.vertex = places[v],
            .mobility = static_cast<float>(mobility),
            .drag = static_cast<float>(mobility * damping.col(v).sum())};
  };
  for (const std::vector<int>& strand : body.rest.strands) {
    const size_t earlier = plan.strand_edges.size();
    for (size_t i = 1; i < strand.size(); ++i) {
      const StrandEnd near = end_at(strand[i - 1]), far = end_at(strand[i]);
      if (near.mobility + far.mobility == 0) continue;
      const double between =
          std::max(-inertia.coeff(strand[i - 1], strand[i]), kLeastInertia / (near.mobility + far.mobility));
      plan.strand_edges.push_back(
          {.near = near,
           .far = far,
           .compliance = static_cast<float>(1 / between),
           .viscosity = static_cast<float>(-damping.coeff(strand[i - 1], strand[i]) / between),
           .stiffness = stiffnesses.at({near.vertex, far.vertex})});
    }
    if (plan.strand_edges.size() > earlier)
      plan.strand_ends.push_back(static_cast<int>(plan.strand_edges.size()));
  }
}

/// Also leaves out those that cannot move, and sorts the others for the cache.
Elements<double> renumbered(const Body& body, const std::vector<int>& places) {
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

int verlet_substeps(const Body& body, const SimulationSettings& settings) {
  return settings.substeps ? *settings.substeps
                           : AddedInertia(body, has_open_strands(body)).substeps_in(settings.step);
}

VerletBody plan_verlet(const Body& body, const SimulationSettings& settings) {
  const bool strands = has_open_strands(body);
  const AddedInertia added(body, strands);
  VerletBody plan;
  plan.substeps = settings.substeps ? *settings.substeps : added.substeps_in(settings.step);
  plan.step = settings.step / plan.substeps;
  const Eigen::Vector3d center = body.rest.positions * body.masses / body.masses.sum();
  plan.center = *as_vec3(center);
  if (body.contact) plan.colliders = *body.contact;

  const double per_mass = 1 / body.masses.mean();
  const VertexMatrix damping = (per_mass * plan.step) * damping_matrix(body);
  const VertexMatrix inertia =
      per_mass * (added.matrix(plan.step) + VertexMatrix(body.masses.asDiagonal())) + 0.5 * damping;
  if (strands) {
    for (const std::vector<int>& strand : body.rest.strands)
      std::ranges::copy_if(strand, std::back_inserter(plan.body_vertices),
                           [&](int v) { return !body.attached[v]; });
    plan.vertices.resize(plan.body_vertices.size());
  } else {
    factorize_inertia(body, inertia, plan);
    store_rows(submatrix(damping, plan.body_vertices), &FreeVertex::damping_end, plan.damping, plan.vertices);
  }
  const Points& settled = body.vibration->settled.size() > 0 ? body.vibration->settled : body.rest.positions;
  for (size_t v = 0; v < plan.vertices.size(); ++v) {
    plan.vertices[v].mass = static_cast<float>(per_mass * body.masses[plan.body_vertices[v]]);
    plan.vertices[v].settled = broadcast<float>(as_vec3(settled)[plan.body_vertices[v]] - plan.center);
  }
  for (int v = 0; v < body.vertex_count(); ++v) {
    if (body.attached[v]) plan.body_vertices.push_back(v);
  }
  std::vector<int> places(plan.body_vertices.size());
  for (size_t i = 0; i < places.size(); ++i) places[plan.body_vertices[i]] = static_cast<int>(i);
  if (body.rigging) plan.rigging = body.rigging->of_vertices(plan.body_vertices);
  plan.elements = to_float(renumbered(body, places), per_mass * plan.step);
  if (strands) link_strands(body, places, inertia, damping, plan);
  return plan;
}

}  // namespace lissom
