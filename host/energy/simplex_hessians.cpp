#include <Eigen/Eigenvalues>
#include <Eigen/SVD>

#include "host/energy/hessians.h"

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
template <class Element, int Dim = Element::kVertices - 1>
Matrix<double, Dim + 1, Dim> shape_gradients(const Element& element) {
  Matrix<double, Dim + 1, Dim> rows;
  rows.template bottomRows<Dim>() = Matrix<double, Dim, Dim, Eigen::RowMajor>::Map(element.inverse_rest[0]);
  rows.row(0) = -rows.template bottomRows<Dim>().colwise().sum();
  return rows;
}

template <class Element, int Dim = Element::kVertices - 1>
Matrix<double, 3, Dim> deformation_matrix(const Element& element, const Vec3<double>* x) {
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

/// d2E/dF2 of an isotropic energy, whose nine eigenmodes are known in closed form from F = U sigma V^T. Entry
/// k of `twist` and `flip` is the eigenvalue of the mode that turns or shears about axis k.
struct IsotropicCurvature {
  Eigen::Matrix3d scaling;  // d2E/dsigma2
  Eigen::Vector3d twist, flip;
};

/// `curvature_at` is given the singular values, of which the last is negative in an inverted tet.
template <class Element, class Curvature>
void remove_negative_modes(const Element& tet, const Vec3<double>* x, const Curvature& curvature_at,
                           Hessian<4>& result) {
  const Eigen::Matrix3d f = deformation_matrix(tet, x);
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(f, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const Eigen::Vector3d signs(1, 1,
                              std::copysign(1.0, svd.matrixU().determinant() * svd.matrixV().determinant()));
  const Eigen::Matrix3d u = svd.matrixU() * signs.asDiagonal();
  const IsotropicCurvature curvature =
      curvature_at(Eigen::Vector3d(svd.singularValues().cwiseProduct(signs)));
  const Matrix<double, 3, 4> shape = svd.matrixV().transpose() * shape_gradients(tet).transpose();
  const auto remove = [&](double eigenvalue, const Eigen::Matrix3d& mode) {
    if (eigenvalue >= 0) return;
    const Matrix<double, 12, 1> direction = (u * mode * shape).eval().reshaped();
    result.noalias() -= (eigenvalue / mode.squaredNorm() * direction) * direction.transpose();
  };
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen;
  eigen.computeDirect(curvature.scaling);
  for (int k = 0; k < 3; ++k) {
    remove(eigen.eigenvalues()[k], eigen.eigenvectors().col(k).asDiagonal());
    Eigen::Matrix3d entry = Eigen::Matrix3d::Zero();
    entry((k + 1) % 3, (k + 2) % 3) = 1;
    remove(curvature.twist[k], entry - entry.transpose());
    remove(curvature.flip[k], entry + entry.transpose());
  }
}

IsotropicCurvature curvature_of(const StvkTet<double>& tet, const Eigen::Vector3d& sigma) {
  const Eigen::Array3d strain = 0.5 * (sigma.array().square() - 1);
  const Eigen::Array3d stress = 2 * tet.mu * strain + tet.lambda * strain.sum();
  IsotropicCurvature result{.scaling = tet.lambda * sigma * sigma.transpose()};
  result.scaling.diagonal().array() += stress + 2 * tet.mu * sigma.array().square();
  for (int k = 0; k < 3; ++k) {
    const int i = (k + 1) % 3, j = (k + 2) % 3;
    result.twist[k] = stress[i] + tet.mu * sigma[j] * (sigma[j] - sigma[i]);
    result.flip[k] = stress[i] + tet.mu * sigma[j] * (sigma[j] + sigma[i]);
  }
  return result;
}

/// The neo-Hookean energy's derivatives by its two invariants.
struct NeoHookeanSlopes {
  NeoHookeanSlopes(const NeoHookeanTet<double>& tet, double squared_norm, double determinant)
      : by_stretch(tet.mu - tet.mu / (squared_norm + 1)),
        stretch_curvature(2 * tet.mu / std::pow(squared_norm + 1, 2)),
        by_volume(tet.lambda * (determinant - 1) - 0.75 * tet.mu) {}

  double by_stretch, stretch_curvature, by_volume;
};

IsotropicCurvature curvature_of(const NeoHookeanTet<double>& tet, const Eigen::Vector3d& sigma) {
  const NeoHookeanSlopes slopes(tet, sigma.squaredNorm(), sigma.prod());
  const Eigen::Vector3d cofactors(sigma[1] * sigma[2], sigma[2] * sigma[0], sigma[0] * sigma[1]);
  Eigen::Matrix3d of_volume;
  of_volume << 0, sigma[2], sigma[1], sigma[2], 0, sigma[0], sigma[1], sigma[0], 0;
  return {.scaling = slopes.by_stretch * Eigen::Matrix3d::Identity() +
                     slopes.stretch_curvature * sigma * sigma.transpose() +
                     tet.lambda * cofactors * cofactors.transpose() + slopes.by_volume * of_volume,
          .twist = slopes.by_stretch + slopes.by_volume * sigma.array(),
          .flip = slopes.by_stretch - slopes.by_volume * sigma.array()};
}

}  // namespace

Hessian<4> hessian(const StvkTet<double>& tet, const Vec3<double>* x, HessianKind kind) {
  Hessian<4> result = stvk_hessian(tet, x, kind == HessianKind::kApproximate);
  if (kind == HessianKind::kProjected)
    remove_negative_modes(tet, x, [&](const auto& sigma) { return curvature_of(tet, sigma); }, result);
  return result;
}

Hessian<4> hessian(const NeoHookeanTet<double>& tet, const Vec3<double>* x, HessianKind kind) {
  const Eigen::Matrix3d f = deformation_matrix(tet, x);
  const NeoHookeanSlopes slopes(tet, f.squaredNorm(), f.determinant());
  const Matrix<double, 3, 4> shape = shape_gradients(tet).transpose();
  Eigen::Matrix3d cofactors;
  cofactors << f.col(1).cross(f.col(2)), f.col(2).cross(f.col(0)), f.col(0).cross(f.col(1));
  const Matrix<double, 12, 1> stretching = (f * shape).eval().reshaped();
  const Matrix<double, 12, 1> swelling = (cofactors * shape).eval().reshaped();
  Hessian<4> result = (slopes.stretch_curvature * stretching).lazyProduct(stretching.transpose()) +
                      (tet.lambda * swelling).lazyProduct(swelling.transpose());
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b) {
      const Eigen::Vector3d w = slopes.by_volume * f * shape.col(a).cross(shape.col(b));
      const double diagonal = slopes.by_stretch * shape.col(a).dot(shape.col(b));
      Eigen::Matrix3d block;
      block << diagonal, w.z(), -w.y(), -w.z(), diagonal, w.x(), w.y(), -w.x(), diagonal;
      result.block<3, 3>(3 * a, 3 * b) += block;
    }
  }
  if (kind != HessianKind::kExact)
    remove_negative_modes(tet, x, [&](const auto& sigma) { return curvature_of(tet, sigma); }, result);
  return result;
}

Hessian<3> hessian(const StvkTriangle<double>& triangle, const Vec3<double>* x, HessianKind kind) {
  if (kind == HessianKind::kProjected) return hessian<>(triangle, x, kind);
  return stvk_hessian(triangle, x, kind == HessianKind::kApproximate);
}

}  // namespace lissom
