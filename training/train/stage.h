#pragma once

#include <functional>

#include "training/cluster/common_values.h"
#include "training/plan/schedule.h"
#include "training/tensor.h"
#include "training/train/context.h"

namespace lissom {

struct Stage {
  std::string name;
  Schedule schedule;
  std::vector<Tensor> parameters;
  /// Draws a batch and returns its loss. It must not wait for the device, so that a graph can capture it.
  std::function<Tensor()> loss;
  /// Optional; lower is better. The stage ends on the parameters that scored best.
  std::function<double()> validate;
  /// Optional; runs before each step, with the share of the stage that is done. True if it replaced a tensor
  /// that `loss` reads.
  std::function<bool(int64_t step, double share)> refresh;
  /// It refills those tensors, so a graph that reads them stays valid.
  bool refreshes_in_place = false;
  /// Whether `loss` is this rank's part of the batch's. Otherwise every rank computes all of it.
  bool splits_batch = false;
  std::vector<Tensor> statistics;  // what `loss` updates by itself, which a checkpoint must hold too
  /// What gives the parameters their meaning, and comes from the takes. They are made common values.
  std::vector<Tensor> constants;
};

struct Gradient {
  Tensor loss;
  std::vector<Tensor> by_parameter;
};

CommonValues common_values(const TrainingContext& context);

/// Of one fresh batch, summed over the ranks.
Gradient differentiate(const Stage& stage, const Hardware& hardware);

/// Throws std::runtime_error if training diverges, and Cancelled on request, after a checkpoint.
StageReport run_stage(const Stage& stage, const TrainingContext& context);

}  // namespace lissom
