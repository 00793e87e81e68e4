#include "training/subspace/fit.h"

#include "host/base/parallel.h"
#include "host/sim/step_problem.h"
#include "training/subspace/skeleton_fit.h"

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

Frames every_nth_shape(const Body& body, std::span<const Take> takes, const Subspace& subspace,
                       size_t stride) {
  if (subspace.encoding == Encoding::kWorldAxes) return shapes_along_world_axes(takes, subspace.anchors);
  std::vector<std::pair<const Take*, Eigen::Index>> chosen;
  size_t index = 0;
  for (const Take& take : takes) {
    for (Eigen::Index frame = 0; frame < take.frames.cols(); ++frame) {
      if (index++ % stride == 0) chosen.emplace_back(&take, frame);
    }
  }
  Frames shapes(takes.front().frames.rows(), std::ssize(chosen));
  for (Eigen::Index i = 0; i < shapes.cols(); ++i)
    shapes.col(i) = bound_frame(body, *chosen[i].first, chosen[i].second);
  return shapes;
}

/// Makes the coefficients and the variance those of all the frames.
void project_takes(const Body& body, const Takes& takes, const Subspace& subspace,
                   const Eigen::VectorXf& weights, Pca& pca) {
  const Eigen::MatrixXf weighted = weights.asDiagonal() * pca.basis;
  std::vector<Eigen::Index> firsts{0};
  for (const Take& take : takes) firsts.push_back(firsts.back() + take.frames.cols());
  pca.coefficients.resize(firsts.back(), pca.basis.cols());
  Eigen::VectorXd squares(firsts.back());
  parallel_for(takes.size(), [&](size_t i) {
    Frames centered = every_nth_shape(body, std::span(&takes[i], 1), subspace, 1);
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
    unlinked.rigging = nullptr;
    drop_linked_stretches(subspace.links, unlinked.elements);
    stiffness = scaled_stiffness(unlinked, bound_frame(body, takes.front(), 0), step);
  }
  const size_t stride =
      plan.most_frames ? (frame_count(takes) + *plan.most_frames - 1) / *plan.most_frames : 1;
  Pca pca =
      principal_components(every_nth_shape(body, takes, subspace, stride), weights, stiffness, plan.vectors);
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
  project_takes(body, takes, subspace, weights, pca);
  subspace.mean = pca.mean;
  subspace.basis = pca.basis;
  return pca;
}

}  // namespace lissom
