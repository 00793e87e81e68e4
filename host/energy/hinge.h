#pragma once

#include "host/energy/rest_shape.h"

namespace lissom {

/// Bending across the edge (0, 1) shared by two triangles with tips 2 and 3 (Grinspun et al. 2003).
/// Energy = stiffness / 2 (angle - rest angle)^2.
template <class Real>
struct Hinge {
  static constexpr Site kSite = Site::kHinge;
  static constexpr int kVertices = 4;
  int vertices[kVertices];
  Real rest_cosine;
  Real rest_sine;
  Real stiffness;    // J / rad^2
  Real rest_length;  // of the shared edge, m

  static Hinge at_rest(const Vec3<double>* x, const Elasticity& material) {
    const double length = simplex_measure<2>(x);
    const Vec3<double> other[]{x[0], x[1], x[3]};
    const double area = simplex_measure<3>(x) + simplex_measure<3>(other);
    // This weight gives a grid bent along its edges the energy of a plate.
    Hinge hinge{.rest_cosine = 1,
                .rest_sine = 0,
                .stiffness = material.plate_stiffness() * length * length / area,
                .rest_length = length};
    Vec3<double> unused[kVertices];
    const double angle = hinge_deflection(hinge, x, unused);
    hinge.rest_cosine = std::cos(angle);
    hinge.rest_sine = std::sin(angle);
    return hinge;
  }
  void stiffen(Real factor) { stiffness *= factor; }
};

/// The angle from the rest angle, within (-pi, pi], and its gradient. Finite on collapsed triangles.
template <class T, class Real>
LISSOM_ELEMENT T hinge_deflection(const Hinge<Real>& hinge, const Vec3<T>* x, Vec3<T>* gradient) {
  const Real inverse_length = Real(1) / hinge.rest_length;  // unit-sized terms keep float32 in range
  const Vec3<T> edge = inverse_length * (x[1] - x[0]);
  const Vec3<T> to_left = inverse_length * (x[2] - x[0]);
  const Vec3<T> to_right = inverse_length * (x[3] - x[0]);
  const Vec3<T> left = cross(edge, to_left);
  const Vec3<T> right = cross(to_right, edge);
  const Real tiny = Real(1e-7);
  const T length = safe_length(edge, tiny);
  const T sine = length * dot(left, to_right);
  const T cosine = dot(left, right);

  const T reach = inverse_length * length;
  gradient[2] = T(reach / (dot(left, left) + tiny * tiny)) * left;
  gradient[3] = T(reach / (dot(right, right) + tiny * tiny)) * right;
  const T along = Real(1) / (length * length);
  gradient[1] = -(T(dot(to_left, edge) * along) * gradient[2] + T(dot(to_right, edge) * along) * gradient[3]);
  gradient[0] = -(gradient[1] + gradient[2] + gradient[3]);
  return ScalarOps<T>::angle(hinge.rest_cosine * sine - hinge.rest_sine * cosine,
                             hinge.rest_cosine * cosine + hinge.rest_sine * sine + tiny * tiny);
}

template <class T, class Real>
LISSOM_ELEMENT T energy(const Hinge<Real>& hinge, const Vec3<T>* x, Vec3<T>* gradient) {
  const T deflection = hinge_deflection(hinge, x, gradient);
  const T torque = hinge.stiffness * deflection;
  for (int i = 0; i < 4; ++i) gradient[i] = torque * gradient[i];
  return Real(0.5) * torque * deflection;
}

}  // namespace lissom
