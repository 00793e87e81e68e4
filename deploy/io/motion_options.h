#pragma once

#include <optional>
#include <string>

namespace lissom {

/// How to turn a motion file into the driver's poses. docs/assets.md has the meanings.
struct MotionOptions {
  std::string joint;            // of a BVH or CSV skeleton, or a glTF or FBX node
  std::string animation;        // of a glTF or FBX file
  std::optional<double> scale;  // metres per file unit
  double time_scale = 1;        // seconds per file time unit
  char up = 'y';
  bool relative = false;  // start at the origin, upright

  bool operator==(const MotionOptions&) const = default;
};

}  // namespace lissom
