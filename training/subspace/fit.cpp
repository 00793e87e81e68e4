#include "training/subspace/fit.h"

#include "host/sim/step_problem.h"

namespace lissom {
namespace {

/// The elastic Hessian at `shape` times h^2 / total mass, so that it adds to mass_shares() as in the
/// incremental potential. A basis that is accurate under it holds the small, costly corrections whose absence
/// causes locking.
Eigen::SparseMatrix<float> scaled_stiffness(const Body& body, const Eigen::VectorXf& shape, double step) {
  const Points positions = Eigen::Matrix3Xf::Map(shape.data(), 3, body.vertex_count()).cast<double>();
  const std::vector<std::vector<int>> components = free_components(body);
  std::vector<StepProblem> problems = StepProblem::split(body);
  std::vector<Eigen::Triplet<float>> entries;
  for (size_t i = 0; i < problems.size(); ++i) {
    problems[i].set_target({.position = positions, .step = INFINITY});  // no inertia
    const auto& hessian = problems[i].hessian(problems[i].gather(positions), HessianKind::kApproximate);
    const auto global = [&](Eigen::Index local) {
      return 3 * components[i][local / 3] + static_cast<int>(local % 3);
    };
    for (int column = 0; column < hessian.cols(); ++column) {
      for (Eigen::SparseMatrix<double>::InnerIterator entry(hessian, column); entry; ++entry) {
        if (entry.row() < column) continue;
        entries.emplace_back(global(entry.row()), global(column),
                             entry.value() * step * step / body.masses.sum());
      }
    }
  }
  Eigen::SparseMatrix<float> stiffness(shape.size(), shape.size());
  stiffness.setFromTriplets(entries.begin(), entries.end());
  return stiffness;
}

}  // namespace

Pca fit_subspace(const BasisRecipe& recipe, const Body& body, const Takes& takes, double step,
                 Subspace& subspace) {
  subspace.encoding = recipe.encoding;
  if (recipe.encoding == Encoding::kWorldAxes) subspace.anchors = choose_anchors(body);
  if (recipe.strand_edges == StrandEdges::kRestoredToLength) subspace.links = find_links(body, takes);

  Eigen::VectorXf weights =
      Eigen::VectorXf::Constant(body.rest.positions.size(), 1.0F / static_cast<float>(body.vertex_count()));
  Eigen::SparseMatrix<float> stiffness;
  if (recipe.metric == BasisMetric::kMassAndStiffness) {
    Body unlinked = body;
    unlinked.contact = nullptr;  // one frame's contacts say little about the others'
    drop_linked_stretches(subspace.links, unlinked.elements);
    weights = mass_shares(body);
    stiffness = scaled_stiffness(unlinked, takes.front().frames.col(0), step);
  }
  Pca pca = principal_components(encode_shapes(takes, recipe.encoding, subspace.anchors), weights, stiffness,
                                 recipe.vectors);
  if (recipe.trim) pca.keep(pca.fewest_vectors(recipe.trim->fewest, recipe.vectors, recipe.trim->left_out));
  subspace.mean = pca.mean;
  subspace.basis = pca.basis;
  return pca;
}

}  // namespace lissom
