#include "training/subspace/pca.h"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include "host/motion/random.h"
#include "host/sim/step_problem.h"

namespace lissom {
namespace {

using Eigen::MatrixXd;
using Eigen::MatrixXf;

MatrixXd orthonormalized(const MatrixXd& columns) {
  return Eigen::HouseholderQR<MatrixXd>(columns).householderQ() *
         MatrixXd::Identity(columns.rows(), columns.cols());
}

/// The eigenvectors of a * b, by falling eigenvalue, without those lost in float32 rounding.
MatrixXd leading_eigenvectors(const MatrixXd& a, const MatrixXd& b, Eigen::Index at_most) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> eigen(a.transpose() * b);
  const Eigen::Index sound = (eigen.eigenvalues().array() > 1e-10 * eigen.eigenvalues().maxCoeff()).count();
  return eigen.eigenvectors().rightCols(std::clamp<Eigen::Index>(sound, 1, at_most)).rowwise().reverse();
}

}  // namespace

int Pca::fewest_vectors(int lowest, int highest, double left_out) const {
  highest = std::min(highest, static_cast<int>(basis.cols()));
  int size = std::min(lowest, highest);
  while (size < highest && truncation_error(size) > left_out) ++size;
  return size;
}

void Pca::keep(int size) {
  for (RowMatrix* matrix : {&basis, &coefficients}) matrix->conservativeResize(Eigen::NoChange, size);
}

double Pca::truncation_error(int size) const {
  if (variance == 0) return 0;
  const double kept =
      coefficients.leftCols(size).cast<double>().squaredNorm() / static_cast<double>(coefficients.rows());
  return std::sqrt(std::max(0.0, 1 - kept / variance));
}

Pca principal_components(Frames frames, const Eigen::VectorXf& weights,
                         const Eigen::SparseMatrix<float>& stiffness, int size) {
  constexpr int kOversampling = 16;
  constexpr int kPowerIterations = 3;
  Pca pca;
  // Measured from the first frame, a coordinate that never changes gets an exact mean and exact zeros in the
  // basis.
  pca.mean = frames.col(0);
  frames.colwise() -= pca.mean;
  const Eigen::VectorXf offset =
      frames * Eigen::VectorXf::Constant(frames.cols(), 1 / static_cast<float>(frames.cols()));
  frames.colwise() -= offset;
  pca.mean += offset;
  for (const auto& frame : frames.colwise())
    pca.variance += frame.cwiseAbs2().dot(weights) / static_cast<double>(frames.cols());

  const auto metric = [&](const MatrixXf& shapes) {
    MatrixXf result = weights.asDiagonal() * shapes;
    if (stiffness.size() > 0) result += stiffness.selfadjointView<Eigen::Lower>() * shapes;
    return result;
  };
  Random random(0, 0);
  const Eigen::Index width = std::min<Eigen::Index>({size + kOversampling, frames.cols(), frames.rows()});
  MatrixXf span = frames * MatrixXf::NullaryExpr(frames.cols(), width, [&] {
                             return static_cast<float>(random.uniform(-1, 1));
                           }).eval();
  for (int i = 0; i < kPowerIterations; ++i) {
    const MatrixXf overlaps = frames.transpose() * metric(span);
    span = frames * MatrixXf(orthonormalized(overlaps.cast<double>()).cast<float>());
  }
  const MatrixXd candidates = span.cast<double>();
  const MatrixXd chosen = candidates * leading_eigenvectors(candidates, metric(span).cast<double>(), size);

  const Eigen::VectorXd mass = weights.cast<double>();
  MatrixXd basis = chosen * leading_eigenvectors(chosen, mass.asDiagonal() * chosen, size);
  for (auto vector : basis.colwise()) vector /= std::max(1e-150, std::sqrt(vector.cwiseAbs2().dot(mass)));
  const MatrixXd coefficients =
      MatrixXf(frames.transpose() * MatrixXf((mass.asDiagonal() * basis).cast<float>())).cast<double>();
  const MatrixXd rotation = leading_eigenvectors(coefficients, coefficients, size);
  pca.basis = MatrixXd(basis * rotation).cast<float>();
  pca.coefficients = MatrixXd(coefficients * rotation).cast<float>();
  return pca;
}

Eigen::SparseMatrix<float> scaled_stiffness(const Body& body, const Eigen::VectorXf& shape, double step) {
  const Points positions = Eigen::Matrix3Xf::Map(shape.data(), 3, body.vertex_count()).cast<double>();
  const std::vector<std::vector<int>> components = free_components(body);
  std::vector<StepProblem> problems = StepProblem::split(body);
  std::vector<Eigen::Triplet<float>> entries;
  for (size_t i = 0; i < problems.size(); ++i) {
    problems[i].set_target(positions, INFINITY);  // no inertia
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

}  // namespace lissom
