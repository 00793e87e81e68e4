#include "training/subspace/pca.h"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include "host/base/parallel.h"
#include "host/math/random.h"

namespace lissom {
namespace {

using Eigen::MatrixXd;
using Eigen::MatrixXf;

/// a * b, or with `transposed` a^T * b, shared out by rows of the result. `a` holds the frames, so this is
/// the costly part.
MatrixXf shared_product(const MatrixXf& a, bool transposed, const MatrixXf& b) {
  MatrixXf product(transposed ? a.cols() : a.rows(), b.cols());
  parallel_blocks(product.rows(), Eigen::Index{384}, [&](Eigen::Index first, Eigen::Index count) {
    if (transposed) {
      product.middleRows(first, count).noalias() = a.middleCols(first, count).transpose() * b;
    } else {
      product.middleRows(first, count).noalias() = a.middleRows(first, count) * b;
    }
  });
  return product;
}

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
  MatrixXf span = shared_product(frames, false, MatrixXf::NullaryExpr(frames.cols(), width, [&] {
                                   return static_cast<float>(random.uniform(-1, 1));
                                 }));
  for (int i = 0; i < kPowerIterations; ++i) {
    const MatrixXf overlaps = shared_product(frames, true, metric(span));
    span = shared_product(frames, false, orthonormalized(overlaps.cast<double>()).cast<float>());
  }
  const MatrixXd candidates = span.cast<double>();
  const MatrixXd chosen = candidates * leading_eigenvectors(candidates, metric(span).cast<double>(), size);

  const Eigen::VectorXd mass = weights.cast<double>();
  MatrixXd basis = chosen * leading_eigenvectors(chosen, mass.asDiagonal() * chosen, size);
  for (auto vector : basis.colwise()) vector /= std::max(1e-150, std::sqrt(vector.cwiseAbs2().dot(mass)));
  const MatrixXd coefficients =
      shared_product(frames, true, (mass.asDiagonal() * basis).cast<float>()).cast<double>();
  const MatrixXd rotation = leading_eigenvectors(coefficients, coefficients, size);
  pca.basis = MatrixXd(basis * rotation).cast<float>();
  pca.coefficients = MatrixXd(coefficients * rotation).cast<float>();
  return pca;
}

}  // namespace lissom
