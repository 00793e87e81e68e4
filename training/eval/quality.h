#pragma once

#include <lissom/lissom.hpp>
#include <span>

#include "datasets/motion_plan.h"
#include "host/body/body.h"

namespace lissom {

/// Trajectories against the simulation of the same takes, in the driver's frame. docs/results.md defines
/// each.
struct Quality {
  double relative_error = 0;
  double kinetic_energy_ratio = 0;
  double motion_size = 0;  // m: the simulation's mass-weighted RMS distance from its mean pose
  size_t frames = 0;
  size_t limited_frames = 0;
};

/// Sums a rollout's differences from the simulation, frame by frame.
class QualityMeter {
 public:
  QualityMeter(const Body& body, const Takes& takes);

  /// Frames of a take must come in order.
  void add(const Take& take, size_t frame, std::span<const float> positions);
  Quality result() const;

 private:
  double weighted_squares(const Eigen::VectorXf& difference) const;

  Eigen::VectorXf weights_;
  Eigen::VectorXf mean_pose_;
  Eigen::VectorXf previous_;
  double error_ = 0;
  double deviation_ = 0;
  double kinetic_ = 0;
  double simulated_kinetic_ = 0;
  size_t frames_ = 0;
};

/// A free-running rollout in the runtime.
Quality measure_quality(const Model& model, const Body& body, const Takes& takes);

}  // namespace lissom
