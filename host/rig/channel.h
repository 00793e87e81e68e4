#pragma once

#include <functional>

#include "host/mesh/node_transform.h"

namespace lissom {

/// What moves one node in an animation: one of its properties, or all of them.
struct Channel {
  int node = 0;
  Eigen::VectorXd times;                              // s, of its keys, in order; never empty
  std::function<void(double, NodeTransform&)> apply;  // at any time
};

/// The keys of one property. It holds its first and last values beyond them.
struct Keyframes {
  enum Property { kTranslation, kRotation, kScale };
  enum Curve { kLinear, kStep, kCubic };

  Property property = kTranslation;
  Curve curve = kLinear;
  Eigen::VectorXd times;   // s
  Eigen::MatrixXd values;  // a column for each key; if cubic, its slope before, its value and its slope after

  /// Whether it has keys, in order, and their values.
  bool is_sound() const;
};

Channel keyed_channel(int node, Keyframes keys);

}  // namespace lissom
