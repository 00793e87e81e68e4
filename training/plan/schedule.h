#pragma once

#include <optional>

namespace lissom {

enum class OptimizerKind { kAdam, kSoap };
enum class RateCurve { kConstant, kWarmUpAndCosine };

struct Schedule {
  int steps = 0;
  std::optional<double> seconds;  // if set, train for this long instead
  double rate = 0;
  RateCurve curve = RateCurve::kWarmUpAndCosine;
  OptimizerKind optimizer = OptimizerKind::kSoap;
  double weight_decay = 0;  // of the matrices under SOAP, for each unit of rate
  /// A later validation wins unless it is this many times the one that is kept. Chaos makes a score noisy.
  double validation_slack = 1;
  bool clips_spikes = false;  // in the gradient, which a chaotic rollout gives
};

}  // namespace lissom
