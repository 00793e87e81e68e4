#pragma once

// The bake as a library. Each stage runs what it needs of the simulation, leaves its files in the workspace's
// folder, and returns what it measured. All throw InputError and Cancelled.

#include "training/bake/results.h"
#include "training/bake/workspace.h"

namespace lissom {

struct TrainOptions {
  double checkpoint_seconds = 20;
};

struct EvaluateOptions {
  size_t endurance_frames = 0;
};

/// Writes trained.lsm and training.json, unless they are up to date. Every rank must call it, and only rank 0
/// gets a result.
std::optional<TrainingResult> train_stage(Workspace& workspace, const TrainOptions& options = {});

/// Writes model.lsm.
ExportResult export_stage(Workspace& workspace);

/// Measures model.lsm on the test motion, and writes report.json.
Evaluation evaluate_stage(Workspace& workspace, const EvaluateOptions& options = {});

/// All of them in turn. Every rank must call it, and only rank 0 gets a result.
std::optional<Evaluation> bake(Workspace& workspace, const TrainOptions& training = {},
                               const EvaluateOptions& evaluation = {});

}  // namespace lissom
