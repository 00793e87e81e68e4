#pragma once

#include <Eigen/Core>

#include "host/math/vec3.h"

namespace lissom {

/// One column per vertex.
using Points = Eigen::Matrix3Xd;

/// One column per frame, holding x, y, z of each vertex in the driver's frame.
using Frames = Eigen::MatrixXf;

/// Views contiguous x, y, z triples as the element energies take them.
template <class Dense>
auto* as_vec3(Dense& points) {
  using Element = Vec3<typename Dense::Scalar>;
  return reinterpret_cast<std::conditional_t<std::is_const_v<Dense>, const Element, Element>*>(points.data());
}

inline double bounding_diagonal(const Points& points) {
  return (points.rowwise().maxCoeff() - points.rowwise().minCoeff()).norm();
}

}  // namespace lissom
