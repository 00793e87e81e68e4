#include "training/subspace/fit.h"

#include "host/base/parallel.h"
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

Frames stored_shapes(std::span<const Take> takes, const Subspace& subspace) {
  if (subspace.encoding == Encoding::kWorldAxes) return shapes_along_world_axes(takes, subspace.anchors);
  Eigen::Index count = 0;
  for (const Take& take : takes) count += take.frames.cols();
  Frames shapes(takes.front().frames.rows(), count);
  for (Eigen::Index first = 0; const Take& take : takes) {
    shapes.middleCols(first, take.frames.cols()) = take.frames;
    first += take.frames.cols();
  }
  return shapes;
}

/// Makes the coefficients and the variance those of all the frames.
void project_takes(const Takes& takes, const Subspace& subspace, const Eigen::VectorXf& weights, Pca& pca) {
  const Eigen::MatrixXf weighted = weights.asDiagonal() * pca.basis;
  std::vector<Eigen::Index> firsts{0};
  for (const Take& take : takes) firsts.push_back(firsts.back() + take.frames.cols());
  pca.coefficients.resize(firsts.back(), pca.basis.cols());
  Eigen::VectorXd squares(firsts.back());
  parallel_for(takes.size(), [&](size_t i) {
    Frames centered = stored_shapes(std::span(&takes[i], 1), subspace);
    centered.colwise() -= pca.mean;
    pca.coefficients.middleRows(firsts[i], centered.cols()) =
        Eigen::MatrixXf(centered.transpose() * weighted);
    for (Eigen::Index frame = 0; frame < centered.cols(); ++frame)
      squares[firsts[i] + frame] = centered.col(frame).cwiseAbs2().dot(weights);
  });
  pca.variance = squares.mean();
}

Pca find_basis(const BasisPlan& plan, const Body& body, const Takes& takes, double step,
               const Subspace& subspace, const Eigen::VectorXf& weights) {
  Eigen::SparseMatrix<float> stiffness;
  if (plan.metric == BasisMetric::kMassAndStiffness) {
    Body unlinked = body;
    unlinked.contact = nullptr;  // one frame's contacts say little about the others'
    drop_linked_stretches(subspace.links, unlinked.elements);
    stiffness = scaled_stiffness(unlinked, takes.front().frames.col(0), step);
  }
  Pca pca = principal_components(stored_shapes(takes, subspace), weights, stiffness, plan.vectors);
  if (plan.trim) pca.keep(pca.fewest_vectors(plan.trim->fewest, plan.vectors, plan.trim->left_out));
  return pca;
}

}  // namespace

Pca fit_subspace(const BasisPlan& plan, const Body& body, const Takes& takes, double step, Subspace& subspace,
                 const CommonValues& common) {
  subspace.encoding = plan.encoding;
  if (plan.encoding == Encoding::kWorldAxes) subspace.anchors = choose_anchors(body);
  Eigen::VectorXf weights =
      Eigen::VectorXf::Constant(body.rest.positions.size(), 1.0F / static_cast<float>(body.vertex_count()));
  if (plan.metric != BasisMetric::kUniform) weights = mass_shares(body);

  Pca pca;
  const auto compute = [&] {
    if (plan.strand_edges == StrandEdges::kRestoredToLength) subspace.links = find_links(body, takes);
    pca = find_basis(plan, body, takes, step, subspace, weights);
  };
  common.once("basis", compute, subspace.links, pca.mean, pca.basis);
  project_takes(takes, subspace, weights, pca);
  subspace.mean = pca.mean;
  subspace.basis = pca.basis;
  return pca;
}

}  // namespace lissom
