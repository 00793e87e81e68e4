#include "deploy/runtime/ride.h"

#include <numbers>

namespace lissom {
namespace {

Triple up_against(const Triple& gravity) {
  return length(gravity) > 1e-9 ? scaled(gravity, -1 / length(gravity)) : Triple{0, 1, 0};
}

Quaternion since_boarding(const Ride& ride) {
  return compose(ride.platform.pose.rotation, inverse(ride.boarded));
}

/// rad: the platform's turn about `up`.
double heading_of(const Ride& ride, const Triple& up) {
  const auto [x, y, z, w] = since_boarding(ride);
  return 2 * std::atan2(x * up[0] + y * up[1] + z * up[2], w);
}

/// The tilt is taken whole each time. Adding up shares of small turns would tip gravity over, little by
/// little.
Quaternion felt_turn(const Ride& ride, const Triple& up) {
  const Quaternion heading = from_rotation_vector(scaled(up, heading_of(ride, up)));
  const Triple tilt = to_rotation_vector(compose(since_boarding(ride), inverse(heading)));
  return compose(from_rotation_vector(scaled(up, -ride.unfelt_heading)),
                 from_rotation_vector(scaled(tilt, ride.platform.felt - 1)));
}

}  // namespace

void Ride::adjust(const std::optional<Platform>& now, const Triple& gravity) {
  if (now) {
    platform.felt = now->felt;
    turn = felt_turn(*this, up_against(gravity));
  } else {
    *this = {.drift = drift};
  }
}

void Ride::follow(const Pose& last, const Pose& pose, const std::optional<Platform>& now, double scale,
                  const Triple& gravity) {
  const Triple move = added(pose.position, last.position, -1);
  Triple felt_move = move;
  if (now && !is_aboard()) {
    platform = *now;
    boarded = now->pose.rotation;
  } else if (now) {
    constexpr double kWholeTurn = 2 * std::numbers::pi;
    const Triple up = up_against(gravity), earlier = platform.pose.position;
    const Triple place_before = rotate(turn, added(last.position, earlier, -1));
    const double heading_before = heading_of(*this, up);
    platform = *now;
    const double turned = std::remainder(heading_of(*this, up) - heading_before, kWholeTurn);
    const double unfelt = (1 - platform.felt) * turned;
    // Halfway through the turn, so that the felt path does not depend on the frame rate.
    const Triple travel = rotate(from_rotation_vector(scaled(up, -unfelt_heading - unfelt / 2)),
                                 added(platform.pose.position, earlier, -1));
    unfelt_heading = std::remainder(unfelt_heading + unfelt, 2 * kWholeTurn);
    turn = felt_turn(*this, up);
    const Triple place = rotate(turn, added(pose.position, platform.pose.position, -1));
    felt_move = added(added(place, place_before, -1), travel, platform.felt);
  }
  drift = added(drift, added(scaled(felt_move, 1 / scale), move, -1));
}

}  // namespace lissom
