#pragma once

#include "deploy/format/archive.h"
#include "training/cluster/common_values.h"

namespace lissom {

inline constexpr ArchiveKind kCheckpointFile{.magic = "LSC\x1A", .version = 2, .name = "checkpoint"};

/// The weights and random state just before some step.
struct Moment {
  int64_t step = 0;
  double share = 0;  // of the stage's schedule
  std::vector<float> weights;
  std::vector<uint32_t> random;  // LibTorch's generators
};

/// All that a stage of training needs to go on as if it had never stopped.
struct StageState {
  Moment now;
  /// When the practice samples were last drawn. Drawing them again is far cheaper than storing them.
  Moment refreshed;
  std::vector<float> optimizer;
  std::vector<float> best_weights;  // empty before the first validation
  double score = 0;                 // of those, or without validation the last loss
  double seconds = 0;
};

struct Checkpoint {
  uint64_t inputs = 0;  // a hash of everything that the training depends on
  uint64_t metrics_bytes = 0;
  bool fresh = false;  // the run was asked to ignore earlier work
  std::map<std::string, StageState> stages;
  StoredValues common;  // empty in version 1
};

std::string serialize_checkpoint(const Checkpoint& checkpoint);
/// Throws FormatError.
Checkpoint parse_checkpoint(std::string_view bytes);

}  // namespace lissom
