#pragma once

#include "deploy/driver/features.h"

namespace lissom {

inline constexpr double kShortestFrame = 1e-9;  // s; a shorter one is a pause

/// All that the dynamics know of the driver at one time. On a skeleton, `frame` has the first joint's place
/// and how it has turned since the bind pose.
struct Placement {
  Pose frame;
  PoseCode code{};

  bool operator==(const Placement&) const = default;
};

/// The change from one pose to another: world displacement, and rotation vector in the first pose's frame.
struct Change {
  Triple move{};
  Triple turn{};
  PoseCode code{};
};

inline PoseCode mixed(const PoseCode& a, double a_share, const PoseCode& b, double b_share) {
  PoseCode sum;
  for (size_t i = 0; i < sum.size(); ++i)
    sum[i] = static_cast<float>(a_share) * a[i] + static_cast<float>(b_share) * b[i];
  return sum;
}

inline Change mixed(const Change& a, double a_share, const Change& b = {}, double b_share = 0) {
  return {.move = added(scaled(a.move, a_share), b.move, b_share),
          .turn = added(scaled(a.turn, a_share), b.turn, b_share),
          .code = mixed(a.code, a_share, b.code, b_share)};
}

inline Change change_between(const Placement& from, const Placement& to) {
  return {.move = added(to.frame.position, from.frame.position, -1),
          .turn = to_rotation_vector(compose(inverse(from.frame.rotation), to.frame.rotation)),
          .code = mixed(to.code, 1, from.code, -1)};
}

inline Placement changed(const Placement& pose, const Change& change) {
  return {.frame = {.position = added(pose.frame.position, change.move),
                    .rotation = normalized(compose(pose.frame.rotation, from_rotation_vector(change.turn)))},
          .code = mixed(pose.code, 1, change.code, 1)};
}

/// The rigid motion and the change of pose code that take one pose to another. An object does not feel them
/// if all the poses that it remembers are carried along.
class Carry {
 public:
  Carry(const Placement& from, const Placement& to)
      : from_(from), to_(to), turn_(normalized(compose(to.frame.rotation, inverse(from.frame.rotation)))) {}

  void operator()(Placement& pose) const {
    if (pose == from_) {  // exactly, so that a repeated pose is still seen as one
      pose = to_;
      return;
    }
    const Triple offset = added(pose.frame.position, from_.frame.position, -1);
    pose = {.frame = {.position = added(to_.frame.position, rotate(turn_, offset)),
                      .rotation = normalized(compose(turn_, pose.frame.rotation))},
            .code = mixed(to_.code, 1, mixed(pose.code, 1, from_.code, -1), 1)};
  }
  void operator()(Change& change) const { change.move = rotate(turn_, change.move); }

 private:
  Placement from_, to_;
  Quaternion turn_;
};

/// How far from its heading a pose is a teleport.
struct JumpLimits {
  double distance = 0;                // m
  double angle = 1.5707963267948966;  // rad

  /// `allowance` widens both. A pose that is near the last one is a sudden stop instead.
  bool is_jump(const Placement& last, const Placement& heading, const Placement& pose,
               double allowance) const {
    const auto is_far_from = [&](const Placement& other) {
      const Change surprise = change_between(other, pose);
      return length(surprise.move) > allowance * distance || length(surprise.turn) > allowance * angle;
    };
    return is_far_from(heading) && is_far_from(last);
  }
};

}  // namespace lissom
