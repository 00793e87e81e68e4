#pragma once

#include "host/energy/rest_shape.h"

namespace lissom {

/// Energy = stiffness / 2 (length - rest_length)^2.
template <class Real>
struct RodStretch {
  static constexpr Site kSite = Site::kSegment;
  static constexpr int kVertices = 2;
  int vertices[kVertices];
  Real rest_length;  // m
  Real stiffness;    // N/m

  static RodStretch at_rest(const Vec3<double>* x, const Elasticity& material) {
    const double length = simplex_measure<2>(x);
    return {.rest_length = length, .stiffness = material.young * material.rod_area() / length};
  }
  void stiffen(Real factor) { stiffness *= factor; }
};

template <class T, class Real>
LISSOM_ELEMENT T energy(const RodStretch<Real>& edge, const Vec3<T>* x, Vec3<T>* gradient) {
  const Vec3<T> span = x[1] - x[0];
  const T length = safe_length(span, Real(1e-7) * edge.rest_length);
  const T extension = length - edge.rest_length;
  const T tension = edge.stiffness * extension;
  gradient[1] = T(tension / length) * span;
  gradient[0] = -gradient[1];
  return Real(0.5) * tension * extension;
}

/// Isotropic, twist-free bending at vertex 1 (Bergou et al. 2008): stiffness / 2 |kb - rest_curvature|^2,
/// with kb the curvature binormal. The rest curvature is fixed in the driver's frame, so it turns with the
/// driver.
template <class Real>
struct RodBend {
  static constexpr Site kSite = Site::kCorner;
  static constexpr int kVertices = 3;
  int vertices[kVertices];
  Vec3<Real> rest_curvature;
  Real stiffness;    // J
  Real rest_length;  // mean of the two edges, m

  static RodBend at_rest(const Vec3<double>* x, const Elasticity& material) {
    const double length = (simplex_measure<2>(x) + simplex_measure<2>(x + 1)) / 2;
    const double rigidity = material.young * material.rod_area() * material.radius * material.radius / 4;
    RodBend bend{.stiffness = rigidity / length, .rest_length = length};
    bend.rest_curvature = rod_corner(bend, x).curvature;
    return bend;
  }
  void stiffen(Real factor) { stiffness *= factor; }
};

/// kb = 2 t0 x t1 / (1 + t0 . t1) is singular where a strand folds back. Below this value of 1 + t0 . t1 (a
/// turn of 154 degrees) the divisor levels off, and a finite barrier keeps the energy rising.
inline constexpr double kFoldStart = 0.1;

template <class T>
struct RodCorner {
  T inverse_lengths[2];
  Vec3<T> tangents[2];
  T fold;  // 0 until the fold starts, 1 when fully folded
  T inverse_divisor;
  Vec3<T> curvature;
};

template <class T, class Real>
LISSOM_ELEMENT RodCorner<T> rod_corner(const RodBend<Real>& bend, const Vec3<T>* x) {
  RodCorner<T> corner;
  LISSOM_UNROLL
  for (int i = 0; i < 2; ++i) {
    const Vec3<T> edge = x[i + 1] - x[i];
    corner.inverse_lengths[i] = Real(1) / safe_length(edge, Real(1e-7) * bend.rest_length);
    corner.tangents[i] = corner.inverse_lengths[i] * edge;
  }
  const T openness = Real(1) + dot(corner.tangents[0], corner.tangents[1]);
  corner.fold = ScalarOps<T>::at_least(Real(1) - Real(1 / kFoldStart) * openness, T(Real(0)));
  corner.inverse_divisor = Real(1) / (openness + Real(kFoldStart / 2) * corner.fold * corner.fold);
  corner.curvature = T(Real(2) * corner.inverse_divisor) * cross(corner.tangents[0], corner.tangents[1]);
  return corner;
}

/// The gradient of moment . kb + by_openness * (t0 . t1), with both factors held constant.
template <class T>
LISSOM_ELEMENT void pull_back(const RodCorner<T>& corner, const Vec3<T>& moment, const T& by_openness,
                              Vec3<T>* gradient) {
  const T scaled = dot(moment, corner.curvature) * corner.inverse_divisor;
  const T by_cosine = by_openness - scaled + scaled * corner.fold;
  const Vec3<T> by_cross = T(corner.inverse_divisor + corner.inverse_divisor) * moment;
  const Vec3<T>* t = corner.tangents;
  const Vec3<T> by_first = cross(t[1], by_cross) + by_cosine * t[1];
  const Vec3<T> by_second = cross(by_cross, t[0]) + by_cosine * t[0];
  gradient[0] = corner.inverse_lengths[0] * (dot(by_first, t[0]) * t[0] - by_first);
  gradient[2] = corner.inverse_lengths[1] * (by_second - dot(by_second, t[1]) * t[1]);
  gradient[1] = -(gradient[0] + gradient[2]);
}

template <class T, class Real>
LISSOM_ELEMENT T energy(const RodBend<Real>& bend, const Vec3<T>* x, Vec3<T>* gradient) {
  const RodCorner<T> corner = rod_corner(bend, x);
  const Vec3<T> excess = corner.curvature - broadcast<T>(bend.rest_curvature);
  const Real barrier = bend.stiffness * Real(16 / kFoldStart);
  pull_back(corner, bend.stiffness * excess, T(Real(-2 / kFoldStart) * barrier * corner.fold), gradient);
  return Real(0.5) * bend.stiffness * dot(excess, excess) + barrier * corner.fold * corner.fold;
}

}  // namespace lissom
