#pragma once

#include <functional>

#include "training/tensor.h"
#include "training/train/recipe.h"

namespace lissom {

struct Stage {
  std::string name;
  Schedule schedule;
  std::vector<Tensor> parameters;
  /// One batch's loss. `share` is how much of the stage is done, from 0 to 1.
  std::function<Tensor(int64_t step, double share)> loss;
  /// Optional; lower is better. The stage ends on the parameters that scored best.
  std::function<double()> validate;
};

struct StageReport {
  int64_t steps = 0;
  double seconds = 0;
  double score = 0;  // the best validation score, or without validation the last loss
};

/// Throws std::runtime_error if training diverges.
StageReport run_stage(const Stage& stage);

}  // namespace lissom
