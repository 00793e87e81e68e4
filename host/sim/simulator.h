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

/// The reference simulator: implicit steps in double precision, in the driver's frame, where only
/// a skeleton moves the attached vertices. They are implicit Euler's if the settings say so, and otherwise
/// BDF2's. Throws ConvergenceError rather than keep a step that did not converge, and Cancelled on request.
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
  const Points& positions() const { return shapes_[0].positions; }
  const SolverCounts& counts() const { return counts_; }

 private:
  void solve(StepTarget target, const Convergence& convergence, Points& positions);
  /// Also moves the attached vertices of `positions`.
  void set_matrices(SkinningMatrices matrices, Points& positions);
  StepTarget euler_target(const DriverPose& pose, double step) const;
  StepTarget bdf2_target(const DriverPose& pose, double step) const;

  SimulationSettings settings_;
  Monitor monitor_;
  std::shared_ptr<const Rigging> rigging_;
  std::vector<int> attached_;
  SkinningMatrices matrices_;
  ControlRanges ranges_;
  Controls controls_;
  double tolerance_;  // m
  std::vector<Minimizer> components_;
  std::array<PosedShape, 4> shapes_;  // at the last substeps, latest first
  size_t frame_ = 0;
  SolverCounts counts_;
};

/// The substeps that the reference simulator takes in each step.
int reference_substeps(const SimulationSettings& settings);

/// Settles at the clip's first pose, steps through the rest, and shows `visit` each frame in the driver's
/// frame.
void simulate(const Body& body, const SimulationSettings& settings, const Clip& clip,
              const std::function<void(size_t frame, const Points& positions)>& visit,
              const ControlTrack& controls = {}, const Monitor& monitor = {});

}  // namespace lissom
