#pragma once

// What a body's material comes to at the spacing of its nodes.

#include <numbers>

#include "training/nodes/layout.h"

namespace lissom {

/// A rod's area, or a shell's thickness.
inline double cross_section(const Body& body) {
  return body.kind == MeshKind::kRods ? Elasticity{.radius = body.material.radius.value_or(0)}.rod_area()
                                      : body.material.thickness.value_or(0);
}

/// A rod's EI, or a plate's D.
inline double bending_rigidity(const Body& body) {
  const Material& material = body.material;
  const double gyration = body.kind == MeshKind::kRods ? std::pow(material.radius.value_or(0), 2) / 4
                                                       : std::pow(cross_section(body), 2) / 12 /
                                                             (1 - material.poisson * material.poisson);
  return material.young * cross_section(body) * gyration;
}

inline int dimensions_of(MeshKind kind) {
  if (kind == MeshKind::kSolid) return 3;
  return kind == MeshKind::kShell ? 2 : 1;
}

/// m^2/s^2. A net of springs has the material's Young's modulus if each one's stiffness times its squared
/// length is this times its share of the mass.
inline double spring_modulus(const Body& body) {
  const int dimensions = dimensions_of(body.kind);
  return dimensions * (dimensions + 1) / 2.0 * body.material.young / body.material.density;
}

/// 1/s^2: the sum of a usual node's springs over its mass, at the highest stiffness.
inline double node_ringing(const Body& body, const NodeLayout& layout) {
  return 2 * spring_modulus(body) * body.controls.stiffness[1] / (layout.spacing * layout.spacing);
}

/// The strain at which a shell or a rod buckles between two nodes.
inline double buckling_strain(const Body& body, const NodeLayout& layout) {
  return std::pow(std::numbers::pi / layout.spacing, 2) * bending_rigidity(body) /
         (body.material.young * cross_section(body));
}

}  // namespace lissom
