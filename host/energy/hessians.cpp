#include "host/energy/hessians.h"

#include <Eigen/Eigenvalues>
#include <span>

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

Hessian<kClusterVertices> hessian(const ClusterVolume<double>& cluster, const Vec3<double>* x,
                                  HessianKind kind) {
  const auto place = [&](int i) { return x[i]; };
  Eigen::Vector<double, 3 * kClusterVertices> slopes = decltype(slopes)::Zero();
  add_volume_slopes(cluster, 1.0, place, [&](int i, const Vec3<double>& value) {
    as_vec3(slopes)[i] = as_vec3(slopes)[i] + value;
  });
  const double per_swelling = cluster.bulk * cluster.per_rest_volume;
  const double pressure = per_swelling * swelling_of<double>(cluster, place);
  Hessian<kClusterVertices> result = (per_swelling * cluster.per_rest_volume * slopes) * slopes.transpose();
  if (kind == HessianKind::kApproximate) return result;
  // The even permutations of a tet's corners. Its volume's curvature between the first two is the far edge.
  constexpr int kOrders[6][4]{{0, 1, 2, 3}, {0, 2, 3, 1}, {0, 3, 1, 2},
                              {1, 2, 0, 3}, {1, 3, 2, 0}, {2, 3, 0, 1}};
  for (const auto& face : std::span(cluster.faces.corners, cluster.faces.count)) {
    const std::array<Eigen::Index, 4> cone{0, face[0], face[1], face[2]};
    for (const auto& [a, b, c, d] : kOrders) {
      const Vec3<double> w = pressure * (x[cone[d]] - x[cone[c]]);
      const Eigen::Matrix3d block{{0, -w.z, w.y}, {w.z, 0, -w.x}, {-w.y, w.x, 0}};
      result.block<3, 3>(3 * cone[a], 3 * cone[b]) -= block;
      result.block<3, 3>(3 * cone[b], 3 * cone[a]) += block;
    }
  }
  if (kind == HessianKind::kProjected) project_to_positive(result);
  return result;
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
