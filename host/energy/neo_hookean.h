#pragma once

#include "host/energy/simplex.h"

namespace lissom {

/// A stable neo-Hookean tet (Smith, de Goes and Kim 2018), which recovers from inversion. With I = |F|^2 and
/// J = det F, and shifted to be zero at rest:
///   mu / 2 (I - 3 - log((I + 1) / 4)) + lambda / 2 (J - 1)^2 - 3/4 mu (J - 1).
template <class Real>
struct NeoHookeanTet {
  static constexpr const char* kModel = "neo-hookean";
  static constexpr Site kSite = Site::kTet;
  static constexpr int kVertices = 4;
  int vertices[kVertices];
  Real inverse_rest[3][3];
  Real mu;  // times rest volume, J
  Real lambda;

  static NeoHookeanTet at_rest(const Vec3<double>* x, const Elasticity& material) {
    NeoHookeanTet tet{};
    const double volume = set_rest_shape(tet, x);
    // With the clusters' share, these agree with linear elasticity at small strain.
    tet.mu = volume * material.shear_modulus() * 4 / 3;
    tet.lambda =
        volume * (material.lame_modulus() - material.cluster_modulus() + material.shear_modulus() * 5 / 6);
    return tet;
  }
  void stiffen(Real factor) {
    mu *= factor;
    lambda *= factor;
  }
};

template <class T, class Real>
LISSOM_ELEMENT T energy(const NeoHookeanTet<Real>& tet, const Vec3<T>* x, Vec3<T>* gradient) {
  Vec3<T> f[3];
  deformation_gradient(tet, x, f);
  const Vec3<T> cofactors[3]{cross(f[1], f[2]), cross(f[2], f[0]), cross(f[0], f[1])};
  const T stretch = dot(f[0], f[0]) + dot(f[1], f[1]) + dot(f[2], f[2]) + Real(1);  // I + 1
  const T swelling = dot(f[0], cofactors[0]) - Real(1);
  const T by_stretch = tet.mu - tet.mu / stretch;
  const T by_volume = tet.lambda * swelling - Real(0.75) * tet.mu;
  Vec3<T> piola[3];
  LISSOM_UNROLL
  for (int j = 0; j < 3; ++j) piola[j] = by_stretch * f[j] + by_volume * cofactors[j];
  pull_back_stress(tet, piola, gradient);
  return Real(0.5) * tet.mu * (stretch - Real(4) - ScalarOps<T>::logarithm(T(Real(0.25) * stretch))) +
         swelling * (by_volume - Real(0.5) * tet.lambda * swelling);
}

}  // namespace lissom
