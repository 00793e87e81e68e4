#pragma once

#include <filesystem>

#include "host/progress.h"
#include "training/cluster/ranks.h"
#include "training/run/checkpoint.h"

namespace lissom {

/// A training run's checkpoints and metrics in its folder. Only rank 0 touches the files. Faults throw
/// InputError.
class Journal {
 public:
  /// Picks up the newest sound checkpoint of the same `inputs`. Every rank must construct one.
  Journal(std::filesystem::path folder, uint64_t inputs, double seconds_between_saves, const Ranks& ranks);

  /// Null if the stage starts afresh.
  const StageState* resumed(const std::string& stage) const;
  bool save_is_due() const { return leads_ && since_save_.seconds() >= seconds_between_saves_; }
  void save(const std::string& stage, StageState state);
  /// Appends a line to metrics.jsonl.
  void log(const std::string& stage, int64_t step, double seconds, const char* measure, double value);

  static void remove_checkpoints(const std::filesystem::path& folder);

 private:
  /// Empty if there is none.
  std::string newest_sound_checkpoint() const;

  std::filesystem::path folder_;
  double seconds_between_saves_;
  bool leads_;
  Checkpoint checkpoint_;
  Stopwatch since_save_;
};

}  // namespace lissom
