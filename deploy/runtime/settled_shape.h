#pragma once

#include "deploy/runtime/packed_model.h"

namespace lissom {

/// The shape that a weight of 0 gives: at rest on an upright driver, in still air. A skeleton is in its bind
/// pose.
class SettledShape {
 public:
  explicit SettledShape(const PackedModel& model);

  /// Moves a shape's coefficients `share` of the way to it, at this stiffness.
  void fade_towards(float* coefficients, float share, double stiffness) const;
  const List<float>& usual_latent() const { return usual_latent_; }

 private:
  struct Sample {
    double log_stiffness;
    List<float> coefficients;
  };
  List<float> usual_latent_;
  List<Sample> samples_;  // by rising stiffness; settling takes too long to do on a frame
};

}  // namespace lissom
