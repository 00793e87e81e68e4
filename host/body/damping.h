#pragma once

#include <Eigen/SparseCore>

#include "host/body/body.h"

namespace lissom {

/// Has a row and a column for each vertex, and acts alike on x, y and z.
using VertexMatrix = Eigen::SparseMatrix<double>;

/// For a field u that is linear on each element, u . (matrix u) is the integral of density times |grad u|^2.
VertexMatrix smoothness_matrix(const Body& body);

/// The material's damping force is minus this matrix times the velocity in the driver's frame.
VertexMatrix damping_matrix(const Body& body);

/// The rows and columns of those vertices, in that order.
VertexMatrix submatrix(const VertexMatrix& matrix, const std::vector<int>& vertices);

/// The sum of u . (matrix u) over the field's three axes.
inline double quadratic_form(const VertexMatrix& matrix, const Points& field) {
  return field.cwiseProduct(field * matrix).sum();
}

/// Of a displacement field, 1/m^2.
double squared_wavenumber(const Body& body, const Points& mode);

/// Damping under which a mode of that shape and frequency (rad/s) has the material's damping ratio.
Damping fit_damping(const Body& body, const Points& mode, double frequency);

}  // namespace lissom
