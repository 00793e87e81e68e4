#pragma once

#include <span>

#include "host/body/body.h"
#include "host/driver/take.h"
#include "host/verlet/verlet_body.h"

namespace lissom {

/// Cloth does not collide with itself, so it can calm down with a pleat caught through itself. Once it has,
/// on a driver that is upright and steady, it is softened and drawn to its settled shape, and then let go.
/// Cloth that is moving, or that does not cross itself, is left alone.
class Untangler {
 public:
  /// Of one clip.
  struct State {
    double steady = 0;  // s for which the driver has been, since the last look at the cloth
    double grip = 0;    // from 0 to 1
    bool gripping = false;
    bool done = false;  // it acts once while the driver is steady
  };

  /// Keeps references to both. The body needs its vibration.
  Untangler(const Body& body, const SimulationSettings& settings);

  /// Moves `state` on to a frame, which need not be simulated yet. True if it is time for a look there.
  bool follow_driver(State& state, const Take& take, size_t frame) const;
  /// At a frame that has been simulated. True if it begins to grip.
  bool look(State& state, const Take& take, size_t frame) const;
  /// Adds its part to the substeps of the next step.
  static void act(const State& state, double substep, std::span<VerletFrame<float>> frames);

 private:
  bool is_steady(const Take& take, size_t frame) const;
  bool is_calm(const Take& take, size_t frame) const;

  const Body& body_;
  const SimulationSettings& settings_;
  double size_;                           // m
  std::optional<int> settled_crossings_;  // empty for a body that is left alone
};

}  // namespace lissom
