#pragma once

// For any tet or triangle whose energy depends on its deformation gradient. Its `inverse_rest[Dim][Dim]` is
// the inverse of the matrix whose columns are the rest edges from vertex 0.

#include "host/energy/rest_shape.h"

namespace lissom {

/// Sets inverse_rest, and returns the rest volume or area.
template <class Element>
double set_rest_shape(Element& element, const Vec3<double>* x) {
  auto& inverse = element.inverse_rest;
  const double measure = simplex_measure<Element::kVertices>(x);
  if constexpr (Element::kVertices == 4) {
    for (int i = 0; i < 3; ++i) {
      const Vec3<double> row =
          1 / (6 * measure) * cross(x[(i + 1) % 3 + 1] - x[0], x[(i + 2) % 3 + 1] - x[0]);
      inverse[i][0] = row.x;
      inverse[i][1] = row.y;
      inverse[i][2] = row.z;
    }
  } else {  // the first edge is the triangle's first axis
    const double base = simplex_measure<2>(x);
    inverse[0][0] = 1 / base;
    inverse[0][1] = -dot(x[1] - x[0], x[2] - x[0]) / (2 * measure * base);
    inverse[1][0] = 0;
    inverse[1][1] = base / (2 * measure);
  }
  return std::abs(measure);
}

/// The columns of the deformation gradient. Linear in x.
template <class T, class Element>
LISSOM_ELEMENT void deformation_gradient(const Element& element, const Vec3<T>* x, Vec3<T>* columns) {
  constexpr int kDim = Element::kVertices - 1;
  LISSOM_UNROLL
  for (int j = 0; j < kDim; ++j) {
    columns[j] = element.inverse_rest[0][j] * (x[1] - x[0]);
    for (int i = 1; i < kDim; ++i) columns[j] = columns[j] + element.inverse_rest[i][j] * (x[i + 1] - x[0]);
  }
}

/// From the energy's derivative by those columns to its derivative by x.
template <class T, class Element>
LISSOM_ELEMENT void pull_back_stress(const Element& element, const Vec3<T>* piola, Vec3<T>* gradient) {
  constexpr int kDim = Element::kVertices - 1;
  LISSOM_UNROLL
  for (int i = 0; i < kDim; ++i) {
    gradient[i + 1] = element.inverse_rest[i][0] * piola[0];
    for (int j = 1; j < kDim; ++j) gradient[i + 1] = gradient[i + 1] + element.inverse_rest[i][j] * piola[j];
    gradient[0] = i == 0 ? -gradient[1] : gradient[0] - gradient[i + 1];
  }
}

}  // namespace lissom
