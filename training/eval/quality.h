#pragma once

#include <lissom/lissom.hpp>
#include <optional>
#include <span>
#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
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

  std::vector<float> errors;   // m, at each frame
  std::vector<float> kinetic;  // m^2: the mean squared move since the frame before
  std::vector<float> simulated_kinetic;

  double share_limited() const { return static_cast<double>(limited_frames) / static_cast<double>(frames); }
};

/// Which vertices a rollout has. They differ for a body with an embedding.
enum class Vertices { kSimulated, kVisible };

/// Sums a rollout's differences from the simulation, frame by frame.
class QualityMeter {
 public:
  /// Keeps a reference to `body`.
  QualityMeter(const Body& body, const Takes& takes, Vertices vertices = Vertices::kSimulated);

  /// Frames of a take must come in order.
  void add(const Take& take, size_t frame, std::span<const float> positions);
  Quality result() const;
  /// The take's own positions, as add() expects them.
  Eigen::VectorXf simulated(const Take& take, size_t frame) const;

 private:
  double weighted_squares(const Eigen::VectorXf& difference) const;

  const Body& body_;
  bool embedded_;
  Eigen::VectorXf weights_;
  Eigen::VectorXf mean_pose_;
  Eigen::VectorXf previous_;
  Eigen::VectorXf previous_simulated_;
  double deviation_ = 0;
  Quality series_;
};

/// A free-running rollout in the runtime.
Quality measure_quality(const Model& model, const Body& body, const Takes& takes,
                        Vertices vertices = Vertices::kSimulated);

/// Each as a share of the size of all the takes' motion.
std::vector<double> errors_by_take(const Quality& quality, const Takes& takes);

/// What the user has without a model, on a skeleton: their vertices as they settle in the bind pose, skinned.
Points skinned_shape(const Body& body, const DriverPose& pose);
Quality skinned_quality(const Body& body, const Takes& takes);

/// The relative error of each take's twin, which is the one in `twins` with the same poses.
double twin_error(const Body& body, const Takes& takes, const Takes& twins, Vertices vertices);

/// How far the played edges of the user's cloth or strands are from their simulated lengths, as a share of
/// those: the 95th percentile over edges and frames. Empty for a solid.
std::optional<double> measure_length_error(const Model& model, const Body& body, const Takes& takes);

}  // namespace lissom
