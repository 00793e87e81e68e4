#pragma once

#include "host/mesh/node_transform.h"

namespace lissom {

/// One animated property of one node. It holds its first and last values beyond its keys.
struct Channel {
  enum Property { kTranslation, kRotation, kScale };
  enum Curve { kLinear, kStep, kCubic };

  int node = 0;
  Property property = kTranslation;
  Curve curve = kLinear;
  Eigen::VectorXd times;   // s
  Eigen::MatrixXd values;  // a column for each key; if cubic, its slope before, its value and its slope after

  /// Whether it has keys, in order, and their values.
  bool is_sound() const;
  void apply(double time, NodeTransform& transform) const;
};

}  // namespace lissom
