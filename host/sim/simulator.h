#pragma once

#include <functional>
#include <stdexcept>

#include "host/driver/frame.h"
#include "host/sim/minimizer.h"

namespace lissom {

class ConvergenceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Implicit Euler in the driver's frame, where attached vertices never move. Throws ConvergenceError rather
/// than keep a step that did not converge, and Cancelled on request.
class Simulator {
 public:
  Simulator(const Body& body, const SimulationSettings& settings, Monitor monitor = {});

  /// For the calls that follow. It starts with the usual ones.
  void set_controls(const Controls& controls);
  /// Rests the body under gravity and wind with the driver held at `pose`.
  void settle(const DriverPose& pose);
  /// Advances one time step, at the end of which the driver is at `pose`.
  void step(const DriverPose& pose);

  /// In the driver's frame.
  const Points& positions() const { return now_.positions; }
  const SolverCounts& counts() const { return counts_; }

 private:
  void solve(const Points& target, double step, Points& positions);

  SimulationSettings settings_;
  Monitor monitor_;
  ControlRanges ranges_;
  Controls controls_;
  double tolerance_;  // m
  std::vector<Minimizer> components_;
  PosedShape now_;
  PosedShape previous_;
  size_t frame_ = 0;
  SolverCounts counts_;
};

/// Settles at the clip's first pose, steps through the rest, and shows `visit` each frame in the driver's
/// frame.
void simulate(const Body& body, const SimulationSettings& settings, const Clip& clip,
              const std::function<void(size_t frame, const Points& positions)>& visit,
              const ControlTrack& controls = {}, const Monitor& monitor = {});

}  // namespace lissom
