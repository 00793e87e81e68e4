#pragma once

#include <optional>

#include "deploy/math/pose.h"

namespace lissom {

struct Platform {
  Pose pose;
  double felt = 0;  // the share of its motion
};

/// Takes the driver from the game's world to the one that the object feels. That has the model's own scale,
/// and only a share of a platform's motion. With neither, the two are the same to the last bit.
struct Ride {
  bool is_aboard() const { return boarded != Quaternion{}; }
  /// The platform is no longer there, or another share of it is felt.
  bool is_outdated(const std::optional<Platform>& now) const {
    return is_aboard() && !(now && now->felt == platform.felt);
  }
  /// Follows that, which turns the felt world at once.
  void adjust(const std::optional<Platform>& now, const Triple& gravity);
  /// The driver has gone from `last` to `pose` in the game's world, and the platform to `now`.
  void follow(const Pose& last, const Pose& pose, const std::optional<Platform>& now, double scale,
              const Triple& gravity);
  Pose felt(const Pose& pose) const {
    return {.position = added(pose.position, drift), .rotation = compose(turn, pose.rotation)};
  }

  Triple drift{};               // m, from the driver's place to its felt one
  Quaternion turn{0, 0, 0, 1};  // from the world's axes to the felt ones
  Platform platform;            // at the last pose
  Quaternion boarded{};         // the platform's rotation then, which counts as level; all 0 if there is none
  double unfelt_heading = 0;    // rad
};

}  // namespace lissom
