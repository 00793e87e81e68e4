#pragma once

#include <string>

#include "deploy/driver/driver_pose.h"
#include "deploy/format/controls.h"
#include "host/math/points.h"

namespace lissom {

/// A driver clip and, once simulated, the body's response.
struct Take {
  std::string name;
  Clip poses;
  Frames frames;
  ControlTrack controls;     // empty for the usual ones
  bool dispensable = false;  // nobody asked for it, so it may be left out if it cannot be simulated
};

inline Points frame_points(const Take& take, size_t frame) {
  return take.frames.col(static_cast<Eigen::Index>(frame)).cast<double>().reshaped(3, take.frames.rows() / 3);
}

}  // namespace lissom
