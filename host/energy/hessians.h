#pragma once

#include <Eigen/Core>

#include "host/energy/elements.h"

namespace lissom {

enum class HessianKind {
  kExact,
  kProjected,    // negative eigenvalues raised to zero
  kApproximate,  // positive semi-definite and cheap: good enough to precondition with
};

template <int Vertices>
using Hessian = Eigen::Matrix<double, 3 * Vertices, 3 * Vertices>;

Hessian<4> hessian(const Tet<double>& tet, const Vec3<double>* x, HessianKind kind);
Hessian<3> hessian(const Triangle<double>& triangle, const Vec3<double>* x, HessianKind kind);
Hessian<4> hessian(const Hinge<double>& hinge, const Vec3<double>* x, HessianKind kind);
Hessian<2> hessian(const RodStretch<double>& edge, const Vec3<double>* x, HessianKind kind);
Hessian<3> hessian(const RodBend<double>& bend, const Vec3<double>* x, HessianKind kind);

}  // namespace lissom
