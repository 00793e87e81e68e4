#include "host/energy/hessians.h"

#include <Eigen/Eigenvalues>
#include <Eigen/SVD>

#include "host/math/points.h"

namespace lissom {
namespace {

using Eigen::Matrix;

template <int Size>
Matrix<double, Size, Size> without_negative_eigenvalues(const Matrix<double, Size, Size>& symmetric) {
  Eigen::SelfAdjointEigenSolver<Matrix<double, Size, Size>> eigen;
  eigen.computeDirect(symmetric);
  return eigen.eigenvectors() * eigen.eigenvalues().cwiseMax(0).asDiagonal() *
         eigen.eigenvectors().transpose();
}

/// Row v holds dF/dx_v: F = sum over v of x_v * row v.
template <int Dim>
Matrix<double, Dim + 1, Dim> shape_gradients(const StvkElement<double, Dim>& element) {
  Matrix<double, Dim + 1, Dim> rows;
  rows.template bottomRows<Dim>() = Matrix<double, Dim, Dim, Eigen::RowMajor>::Map(element.inverse_rest[0]);
  rows.row(0) = -rows.template bottomRows<Dim>().colwise().sum();
  return rows;
}

template <int Dim>
Matrix<double, 3, Dim> deformation_matrix(const StvkElement<double, Dim>& element, const Vec3<double>* x) {
  Vec3<double> columns[Dim];
  deformation_gradient(element, x, columns);
  return Matrix<double, 3, Dim>::Map(&columns[0].x);
}

/// Material stiffness, which is never negative, plus the stress stiffness, optionally without compression.
template <int Dim>
Hessian<Dim + 1> stvk_hessian(const StvkElement<double, Dim>& element, const Vec3<double>* x,
                              bool tension_only) {
  using Square = Matrix<double, Dim, Dim>;
  const Matrix<double, 3, Dim> f = deformation_matrix(element, x);
  const Square strain = 0.5 * (f.transpose() * f - Square::Identity());
  Square stress = 2 * element.mu * strain + element.lambda * strain.trace() * Square::Identity();
  if (tension_only) stress = without_negative_eigenvalues(stress);
  const Matrix<double, Dim + 1, Dim> shape = shape_gradients(element);
  const Matrix<double, 3, Dim + 1> pushed = f * shape.transpose();
  const Matrix<double, Dim + 1, Dim + 1> geometric = shape * stress * shape.transpose();
  const Eigen::Matrix3d left = element.mu * f * f.transpose();
  Hessian<Dim + 1> result;
  for (int a = 0; a <= Dim; ++a) {
    for (int b = 0; b <= Dim; ++b) {
      auto block = result.template block<3, 3>(3 * a, 3 * b);
      block = element.lambda * pushed.col(a) * pushed.col(b).transpose() +
              element.mu * pushed.col(b) * pushed.col(a).transpose() + shape.row(a).dot(shape.row(b)) * left;
      block.diagonal().array() += geometric(a, b);
    }
  }
  return result;
}

/// Removes the negative eigenmodes of d2E/dF2, which are known in closed form from the SVD of F.
void remove_negative_modes(const StvkTet<double>& tet, const Vec3<double>* x, Hessian<4>& result) {
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(deformation_matrix(tet, x),
                                              Eigen::ComputeFullU | Eigen::ComputeFullV);
  const Eigen::Vector3d& sigma = svd.singularValues();
  const Eigen::Array3d strain = 0.5 * (sigma.array().square() - 1);
  const Eigen::Array3d stress = 2 * tet.mu * strain + tet.lambda * strain.sum();
  if (stress.minCoeff() >= 0) return;
  const Matrix<double, 3, 4> shape = svd.matrixV().transpose() * shape_gradients(tet).transpose();
  const auto remove = [&](double eigenvalue, const Eigen::Matrix3d& mode) {
    if (eigenvalue >= 0) return;
    const Matrix<double, 12, 1> direction = (svd.matrixU() * mode * shape).eval().reshaped();
    result.noalias() -= (eigenvalue / mode.squaredNorm() * direction) * direction.transpose();
  };
  Eigen::Matrix3d scaling = tet.lambda * sigma * sigma.transpose();
  scaling.diagonal().array() += stress + 2 * tet.mu * sigma.array().square();
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen;
  eigen.computeDirect(scaling);
  for (int i = 0; i < 3; ++i) {
    remove(eigen.eigenvalues()[i], eigen.eigenvectors().col(i).asDiagonal());
    const int j = (i + 1) % 3;
    for (const double sign : {-1.0, 1.0}) {  // twist, then flip
      Eigen::Matrix3d mode = Eigen::Matrix3d::Zero();
      mode(i, j) = 1;
      mode(j, i) = sign;
      remove(stress[i] + tet.mu * sigma[j] * (sigma[j] + sign * sigma[i]), mode);
    }
  }
}

}  // namespace

void project_to_positive(Eigen::Ref<Eigen::MatrixXd> symmetric) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(symmetric);
  const Eigen::MatrixXd scaled = eigen.eigenvectors() * eigen.eigenvalues().cwiseMax(0).asDiagonal();
  symmetric = scaled.lazyProduct(eigen.eigenvectors().transpose());
}

Hessian<4> hessian(const StvkTet<double>& tet, const Vec3<double>* x, HessianKind kind) {
  Hessian<4> result = stvk_hessian(tet, x, kind == HessianKind::kApproximate);
  if (kind == HessianKind::kProjected) remove_negative_modes(tet, x, result);
  return result;
}

Hessian<3> hessian(const StvkTriangle<double>& triangle, const Vec3<double>* x, HessianKind kind) {
  if (kind == HessianKind::kProjected) return hessian<>(triangle, x, kind);
  return stvk_hessian(triangle, x, kind == HessianKind::kApproximate);
}

Hessian<3> hessian(const CrushBarrier<double>& barrier, const Vec3<double>* x, HessianKind kind) {
  Eigen::Vector<double, 9> gradient;
  const double area = area_share(barrier, x, as_vec3(gradient));
  const double ratio = barrier.kOnset / area;
  if (ratio <= 1) return Hessian<3>::Zero();
  if (kind != HessianKind::kApproximate) return hessian<>(barrier, x, kind);
  return 2 * barrier.weight * ratio * (3 * ratio - 2) / (area * area) * gradient * gradient.transpose();
}

Hessian<4> hessian(const Hinge<double>& hinge, const Vec3<double>* x, HessianKind kind) {
  if (kind != HessianKind::kApproximate) return hessian<>(hinge, x, kind);
  Matrix<double, 3, 4> gradient;
  hinge_deflection(hinge, x, as_vec3(gradient));
  return hinge.stiffness * gradient.reshaped() * gradient.reshaped().transpose();
}

Hessian<2> hessian(const RodStretch<double>& edge, const Vec3<double>* x, HessianKind kind) {
  const Vec3<double> span = x[1] - x[0];
  const double length = safe_length(span, 1e-7 * edge.rest_length);
  const Eigen::Vector3d tangent = Eigen::Vector3d(span.x, span.y, span.z) / length;
  double sideways = 1 - edge.rest_length / length;
  if (kind != HessianKind::kExact) sideways = std::max(sideways, 0.0);
  const Eigen::Matrix3d block = edge.stiffness * (sideways * Eigen::Matrix3d::Identity() +
                                                  (1 - sideways) * tangent * tangent.transpose());
  Hessian<2> result;
  result << block, -block, -block, block;
  return result;
}

Hessian<3> hessian(const RodBend<double>& bend, const Vec3<double>* x, HessianKind kind) {
  const RodCorner<double> corner = rod_corner(bend, x);
  if (kind != HessianKind::kApproximate || corner.fold > 0) return hessian<>(bend, x, kind);
  Matrix<double, 9, 3> jacobian;
  const Vec3<double> axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  for (int axis = 0; axis < 3; ++axis) pull_back(corner, axes[axis], 0.0, as_vec3(jacobian) + 3 * axis);
  return bend.stiffness * jacobian.lazyProduct(jacobian.transpose());
}

}  // namespace lissom
