#pragma once

#include "host/energy/rest_shape.h"

namespace lissom {

/// A membrane lets a compressed triangle go flat, where its hinges have no angle and a step cannot converge.
/// This prevents that: weight (kOnset / area - 1)^2, with the area as a share of the rest area, and zero
/// above kOnset.
template <class Real>
struct CrushBarrier {
  static constexpr Site kSite = Site::kTriangle;
  static constexpr int kVertices = 3;
  static constexpr bool kGuardsSolver = true;
  static constexpr Real kOnset = 0.25;
  int vertices[kVertices];
  Real per_rest_area;  // over the rest edges' cross product
  Real weight;         // J

  static CrushBarrier at_rest(const Vec3<double>* x, const Elasticity& material) {
    const double area = simplex_measure<3>(x);
    return {.per_rest_area = 1 / (2 * area),
            .weight = 0.05 * material.shear_modulus() * material.thickness * area};
  }
  void stiffen(Real factor) { weight *= factor; }
};

/// The share of the rest area, and its gradient.
template <class T, class Real>
LISSOM_ELEMENT T area_share(const CrushBarrier<Real>& barrier, const Vec3<T>* x, Vec3<T>* gradient) {
  const Vec3<T> normal = barrier.per_rest_area * cross(x[1] - x[0], x[2] - x[0]);
  const T area = safe_length(normal, Real(1e-9));
  const Vec3<T> direction = T(barrier.per_rest_area / area) * normal;
  for (int i = 0; i < 3; ++i) gradient[i] = cross(direction, x[(i + 2) % 3] - x[(i + 1) % 3]);
  return area;
}

template <class T, class Real>
LISSOM_ELEMENT T energy(const CrushBarrier<Real>& barrier, const Vec3<T>* x, Vec3<T>* gradient) {
  const T inverse = Real(1) / area_share(barrier, x, gradient);
  const T ratio = Real(barrier.kOnset) * inverse;
  const T excess = ScalarOps<T>::at_least(ratio - Real(1), T(Real(0)));
  const T slope = Real(-2) * barrier.weight * excess * ratio * inverse;
  for (int i = 0; i < 3; ++i) gradient[i] = slope * gradient[i];
  return barrier.weight * excess * excess;
}

}  // namespace lissom
