#pragma once

#include "host/energy/vec3.h"

namespace lissom {

/// A linear St. Venant-Kirchhoff simplex: a tet (Dim 3) or a membrane triangle (Dim 2).
/// Energy = mu |E|^2 + lambda / 2 tr(E)^2, with E the Green strain.
template <class Real, int Dim>
struct StvkElement {
  static constexpr int kVertices = Dim + 1;
  int vertices[kVertices];
  Real inverse_rest[Dim][Dim];  // inverse of the matrix whose columns are the rest edges from vertex 0
  Real mu;                      // Lame parameters times rest volume, J
  Real lambda;
};

template <class Real>
using Tet = StvkElement<Real, 3>;
template <class Real>
using Triangle = StvkElement<Real, 2>;

/// The columns of the deformation gradient. Linear in x.
template <class T, class Real, int Dim>
LISSOM_ELEMENT void deformation_gradient(const StvkElement<Real, Dim>& element, const Vec3<T>* x,
                                         Vec3<T>* columns) {
  for (int j = 0; j < Dim; ++j) {
    columns[j] = element.inverse_rest[0][j] * (x[1] - x[0]);
    for (int i = 1; i < Dim; ++i) columns[j] = columns[j] + element.inverse_rest[i][j] * (x[i + 1] - x[0]);
  }
}

/// Like every element's `energy`: returns joules, and writes dE/dx for each of the element's vertices.
template <class T, class Real, int Dim>
LISSOM_ELEMENT T energy(const StvkElement<Real, Dim>& element, const Vec3<T>* x, Vec3<T>* gradient) {
  Vec3<T> f[Dim];
  deformation_gradient(element, x, f);
  T twice_strain[Dim][Dim];
  T trace = T(Real(0));
  for (int i = 0; i < Dim; ++i) {
    twice_strain[i][i] = dot(f[i], f[i]) - Real(1);
    trace += twice_strain[i][i];
    for (int j = 0; j < i; ++j) twice_strain[i][j] = dot(f[i], f[j]);
  }
  T stress[Dim][Dim];
  T work = T(Real(0));
  for (int i = 0; i < Dim; ++i) {
    stress[i][i] = element.mu * twice_strain[i][i] + Real(0.5) * element.lambda * trace;
    work += stress[i][i] * twice_strain[i][i];
    for (int j = 0; j < i; ++j) {
      stress[i][j] = stress[j][i] = element.mu * twice_strain[i][j];
      work += Real(2) * stress[i][j] * twice_strain[i][j];
    }
  }
  Vec3<T> piola[Dim];
  for (int j = 0; j < Dim; ++j) {
    piola[j] = stress[0][j] * f[0];
    for (int i = 1; i < Dim; ++i) piola[j] = piola[j] + stress[i][j] * f[i];
  }
  for (int i = 0; i < Dim; ++i) {
    gradient[i + 1] = element.inverse_rest[i][0] * piola[0];
    for (int j = 1; j < Dim; ++j) gradient[i + 1] = gradient[i + 1] + element.inverse_rest[i][j] * piola[j];
    gradient[0] = i == 0 ? -gradient[1] : gradient[0] - gradient[i + 1];
  }
  return Real(0.25) * work;
}

}  // namespace lissom
