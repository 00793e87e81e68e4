#pragma once

#include "host/energy/simplex.h"

namespace lissom {

/// A linear St. Venant-Kirchhoff simplex: a tet (Dim 3) or a membrane triangle (Dim 2).
/// Energy = mu |E|^2 + lambda / 2 tr(E)^2, with E the Green strain.
template <class Real, int Dim>
struct StvkElement {
  static constexpr const char* kModel = "stvk";
  static constexpr Site kSite = Dim == 3 ? Site::kTet : Site::kTriangle;
  static constexpr int kVertices = Dim + 1;
  int vertices[kVertices];
  Real inverse_rest[Dim][Dim];
  Real mu;  // Lame parameters times rest volume, J
  Real lambda;

  static StvkElement at_rest(const Vec3<double>* x, const Elasticity& material) {
    StvkElement element{};
    const double volume = set_rest_shape(element, x) * (Dim == 3 ? 1 : material.thickness);
    element.mu = volume * material.shear_modulus();
    element.lambda =
        volume * (Dim == 3 ? material.lame_modulus() : material.plane_modulus() * material.poisson);
    return element;
  }
  void stiffen(Real factor) {
    mu *= factor;
    lambda *= factor;
  }
};

template <class Real>
using StvkTet = StvkElement<Real, 3>;
template <class Real>
using StvkTriangle = StvkElement<Real, 2>;

template <class T, class Real, int Dim>
LISSOM_ELEMENT T energy(const StvkElement<Real, Dim>& element, const Vec3<T>* x, Vec3<T>* gradient) {
  Vec3<T> f[Dim];
  deformation_gradient(element, x, f);
  T twice_strain[Dim][Dim];
  T trace = T(Real(0));
  LISSOM_UNROLL
  for (int i = 0; i < Dim; ++i) {
    twice_strain[i][i] = dot(f[i], f[i]) - Real(1);
    trace += twice_strain[i][i];
    for (int j = 0; j < i; ++j) twice_strain[i][j] = dot(f[i], f[j]);
  }
  T stress[Dim][Dim];
  T work = T(Real(0));
  LISSOM_UNROLL
  for (int i = 0; i < Dim; ++i) {
    stress[i][i] = element.mu * twice_strain[i][i] + Real(0.5) * element.lambda * trace;
    work += stress[i][i] * twice_strain[i][i];
    for (int j = 0; j < i; ++j) {
      stress[i][j] = stress[j][i] = element.mu * twice_strain[i][j];
      work += Real(2) * stress[i][j] * twice_strain[i][j];
    }
  }
  Vec3<T> piola[Dim];
  LISSOM_UNROLL
  for (int j = 0; j < Dim; ++j) {
    piola[j] = stress[0][j] * f[0];
    for (int i = 1; i < Dim; ++i) piola[j] = piola[j] + stress[i][j] * f[i];
  }
  pull_back_stress(element, piola, gradient);
  return Real(0.25) * work;
}

}  // namespace lissom
