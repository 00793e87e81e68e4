#include "training/nodes/node_mesh.h"

#include <Eigen/Cholesky>

#include "host/body/damping.h"
#include "host/energy/hessians.h"
#include "host/mesh/topology.h"
#include "training/nodes/material_scales.h"

namespace lissom {
namespace {

/// For each vertex. They take the place of a membrane, or of a rod's stretching, which would lock: a few
/// nodes can show no wrinkles, and cannot bend a mesh without straining it.
std::vector<std::vector<Thread>> threads_of(const Body& body, const NodeLayout& layout,
                                            const NodePotentialPlan& plan, double h) {
  std::vector<std::vector<Thread>> threads(body.vertex_count());
  if (body.kind == MeshKind::kSolid) return threads;
  const double soft = std::min(1.0, plan.firmest_stretch / (h * h * node_ringing(body, layout)));
  const std::vector<std::array<int, 2>> edges = mesh_edges(body.rest);
  Eigen::VectorXd degrees = Eigen::VectorXd::Zero(body.vertex_count());
  for (const auto& edge : edges) degrees(edge).array() += 1;
  const double modulus = spring_modulus(body) * h * h / body.masses.sum();
  for (const auto& [a, b] : edges) {
    const double rest = (body.rest.positions.col(a) - body.rest.positions.col(b)).norm();
    const double mass = body.masses[a] / degrees[a] + body.masses[b] / degrees[b];
    // A sliver's short edge is no stiffer than a tenth of the spacing would make it.
    const Thread thread{.vertex = b,
                        .rest = static_cast<float>(rest),
                        .stiffness = static_cast<float>(soft * modulus * mass /
                                                        std::pow(std::max(rest, 0.1 * layout.spacing), 2)),
                        .buckling = static_cast<float>(rest * buckling_strain(body, layout) / soft)};
    threads[a].push_back(thread);
    threads[b].emplace_back(thread).vertex = a;
  }
  return threads;
}

/// Without those that threads replace, and without a solid's clusters, whose bulk would lock it.
Elements<double> decodable_elements(const Body& body) {
  Elements<double> elements = without_solver_guards(body.elements);
  for_each_kind(elements, []<class Element>(std::vector<Element>& list) {
    if (Element::kSite == Site::kTriangle || Element::kSite == Site::kSegment ||
        Element::kSite == Site::kCluster)
      list.clear();
  });
  return elements;
}

/// For each vertex, a bound on its row of the Hessian at rest.
Eigen::VectorXd firmness_of(const Body& body, const Elements<double>& elements) {
  Eigen::VectorXd firmness = Eigen::VectorXd::Zero(body.vertex_count());
  for_each_element(elements, [&]<class Element>(const Element& element) {
    constexpr int kCount = Element::kVertices;
    Vec3<double> x[kCount];
    for (int i = 0; i < kCount; ++i) x[i] = as_vec3(body.rest.positions)[element.vertices[i]];
    const Hessian<kCount> full = hessian(element, x, HessianKind::kApproximate);
    for (int i = 0; i < kCount * kCount; ++i)
      firmness[element.vertices[i / kCount]] +=
          full.template block<3, 3>(3 * (i / kCount), 3 * (i % kCount)).norm();
  });
  return firmness;
}

/// (M (M + L)^-1)^2, with the free nodes' masses M and a Laplacian L. An error of force moves a body by its
/// compliance, so the stiff ripples that dominate the potential's gradient matter least.
Eigen::SparseMatrix<double, Eigen::RowMajor> smoothing_matrix(const NodeLayout& layout, double strength) {
  const int free = layout.free_count;
  const Eigen::VectorXd masses = layout.masses.head(free).cwiseMax(0.1 * layout.masses.head(free).mean());
  double links = 0;
  for (int node = 0; node < free; ++node) links += static_cast<double>(layout.near[node].size());
  const double weight = strength * masses.sum() / std::max(links, 1.0);
  Eigen::MatrixXd heavy = masses.asDiagonal();
  for (int node = 0; node < free; ++node) {
    for (const int other : layout.near[node]) {
      heavy(node, node) += weight;
      if (other < free) heavy(node, other) -= weight;
    }
  }
  const Eigen::MatrixXd once = masses.asDiagonal() * heavy.llt().solve(Eigen::MatrixXd::Identity(free, free));
  const Eigen::SparseMatrix<double, Eigen::RowMajor> sparse = once.sparseView(1, 1e-7);
  return sparse * sparse;
}

/// Returns where they end.
template <class Sparse>
int append_entries(const Sparse& matrix, int outer, std::vector<MatrixEntry>& entries) {
  for (typename Sparse::InnerIterator entry(matrix, outer); entry; ++entry)
    entries.push_back({static_cast<int>(entry.index()), static_cast<float>(entry.value())});
  return static_cast<int>(entries.size());
}

}  // namespace

void add_node_mesh(const Body& body, const NodeLayout& layout, const NodeDecoder& decoder,
                   const NodePotentialPlan& plan, double h, NodeBody& nodes) {
  auto& mesh = nodes.mesh = {};
  const double total = body.masses.sum();
  const double eddies = plan.eddy_viscosity * std::sqrt(9.81 * std::pow(layout.spacing, 3));
  const VertexMatrix damping = h / total * (damping_matrix(body) + eddies * smoothness_matrix(body));
  const std::vector<std::vector<Thread>> threads = threads_of(body, layout, plan, h);
  const Elements<double> elements = decodable_elements(body);
  const Eigen::VectorXd firmness = h * h / total * firmness_of(body, elements);
  for (int v = 0; v < body.vertex_count(); ++v) {
    std::ranges::copy(threads[v], std::back_inserter(mesh.threads));
    mesh.vertices.push_back({.mass = body.attached[v] ? 0 : static_cast<float>(body.masses[v] / total),
                             .firmness = static_cast<float>(firmness[v]),
                             .offset = as_vec3(decoder.offsets)[v],
                             .weights_end = append_entries(decoder.weights, v, mesh.weights),
                             .threads_end = static_cast<int>(mesh.threads.size()),
                             .damping_end = append_entries(damping, v, mesh.damping)});
    for (const Thread& thread : threads[v]) mesh.vertices.back().firmness += 2 * thread.stiffness;
  }
  const Eigen::SparseMatrix<float> columns = decoder.weights;
  const auto smoothing = smoothing_matrix(layout, plan.smoothing);
  mesh.column_starts = mesh.smoothing_starts = {0};
  for (int node = 0; node < layout.free_count; ++node) {
    mesh.column_starts.push_back(append_entries(columns, node, mesh.columns));
    mesh.smoothing_starts.push_back(append_entries(smoothing, node, mesh.smoothing));
  }
  mesh.elements = to_float(elements, h * h / total);
  mesh.contact = body.contact || (body.rigging && body.rigging->pushes()) ? static_cast<float>(h * h) : 0;
  if (body.rigging) mesh.rigging = *body.rigging;
  if (body.contact) mesh.colliders = *body.contact;
}

}  // namespace lissom
