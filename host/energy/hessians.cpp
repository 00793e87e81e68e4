#include "host/energy/hessians.h"

#include <Eigen/Eigenvalues>

#include "host/math/points.h"

namespace lissom {

using Eigen::Matrix;

void project_to_positive(Eigen::Ref<Eigen::MatrixXd> symmetric) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(symmetric);
  const Eigen::MatrixXd scaled = eigen.eigenvectors() * eigen.eigenvalues().cwiseMax(0).asDiagonal();
  symmetric = scaled.lazyProduct(eigen.eigenvectors().transpose());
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

Hessian<6> hessian(const PlateBend<double>& plate, const Vec3<double>* x, HessianKind kind) {
  if (kind != HessianKind::kApproximate) return hessian<>(plate, x, kind);
  const PlateAngles<double> bends = plate_angles(plate, x);
  const Eigen::Matrix3d unit_moments = Eigen::Matrix3d::Identity();
  Matrix<double, 18, 3> jacobian;
  for (int i = 0; i < 3; ++i) pull_back(bends, &unit_moments(0, i), as_vec3(jacobian) + 6 * i);
  const Matrix<double, 18, 3> weighted = jacobian.lazyProduct(Eigen::Matrix3d::Map(plate.stiffness[0]));
  return weighted.lazyProduct(jacobian.transpose());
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
