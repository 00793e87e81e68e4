#pragma once

#include <Eigen/Core>
#include <unsupported/Eigen/AutoDiff>

#include "host/energy/elements.h"

namespace lissom {

enum class HessianKind {
  kExact,
  kProjected,    // negative eigenvalues raised to zero
  kApproximate,  // positive semi-definite and cheap: good enough to precondition with
};

template <int Vertices>
using Hessian = Eigen::Matrix<double, 3 * Vertices, 3 * Vertices>;

/// Raises a symmetric matrix's negative eigenvalues to zero.
void project_to_positive(Eigen::Ref<Eigen::MatrixXd> symmetric);

/// For any energy, by forward-mode differentiation of its own gradient.
template <class Element>
Hessian<Element::kVertices> hessian(const Element& element, const Vec3<double>* x, HessianKind kind) {
  constexpr int kSize = 3 * Element::kVertices;
  using Dual = Eigen::AutoDiffScalar<Eigen::Matrix<double, kSize, 1>>;
  Vec3<Dual> seeded[Element::kVertices];
  Vec3<Dual> gradient[Element::kVertices];
  for (int i = 0; i < Element::kVertices; ++i) {
    seeded[i] = {Dual(x[i].x, kSize, 3 * i), Dual(x[i].y, kSize, 3 * i + 1), Dual(x[i].z, kSize, 3 * i + 2)};
  }
  energy(element, seeded, gradient);
  Hessian<Element::kVertices> result;
  for (int i = 0; i < Element::kVertices; ++i) {
    result.col(3 * i) = gradient[i].x.derivatives();
    result.col(3 * i + 1) = gradient[i].y.derivatives();
    result.col(3 * i + 2) = gradient[i].z.derivatives();
  }
  if (kind != HessianKind::kExact) project_to_positive(result);
  return result;
}

// Faster, in closed form.
Hessian<4> hessian(const StvkTet<double>& tet, const Vec3<double>* x, HessianKind kind);
Hessian<4> hessian(const NeoHookeanTet<double>& tet, const Vec3<double>* x, HessianKind kind);
Hessian<kClusterVertices> hessian(const ClusterVolume<double>& cluster, const Vec3<double>* x,
                                  HessianKind kind);
Hessian<6> hessian(const PlateBend<double>& plate, const Vec3<double>* x, HessianKind kind);
Hessian<3> hessian(const StvkTriangle<double>& triangle, const Vec3<double>* x, HessianKind kind);
Hessian<3> hessian(const CrushBarrier<double>& barrier, const Vec3<double>* x, HessianKind kind);
Hessian<4> hessian(const Hinge<double>& hinge, const Vec3<double>* x, HessianKind kind);
Hessian<2> hessian(const RodStretch<double>& edge, const Vec3<double>* x, HessianKind kind);
Hessian<3> hessian(const RodBend<double>& bend, const Vec3<double>* x, HessianKind kind);

}  // namespace lissom
