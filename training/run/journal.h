#pragma once

#include <filesystem>
#include <optional>

#include "host/base/file_lock.h"
#include "host/base/progress.h"
#include "training/cluster/ranks.h"
#include "training/run/checkpoint.h"

namespace lissom {

struct JournalOptions {
  std::filesystem::path folder;
  uint64_t inputs = 0;  // a hash of everything that the training depends on
  bool fresh = false;   // resumes only a run that began fresh too
  double seconds_between_saves = 20;
  /// Optional: where runs that differ only in their integrators keep their one autoencoder.
  std::filesystem::path shared_autoencoder;
};

struct CheckpointFiles {
  std::filesystem::path latest, previous;
};

/// A training run's checkpoints and metrics in its folder. Those of other inputs are left alone. Only rank 0
/// touches the files. Faults throw InputError.
class Journal {
 public:
  /// Picks up the newest sound checkpoint of the same inputs. Every rank must construct one.
  Journal(JournalOptions options, const Ranks& ranks, const Monitor& monitor);

  /// Null if the stage starts afresh.
  const StageState* resumed(const std::string& stage) const;
  /// They are saved with the next stage.
  StoredValues& common() { return checkpoint_.common; }
  bool save_is_due() const { return leads_ && since_save_.seconds() >= options_.seconds_between_saves; }
  void save(const std::string& stage, StageState state);
  /// Appends a line to metrics.jsonl.
  void log(const std::string& stage, int64_t step, double seconds, const char* measure, double value);
  /// This run's, once its model is stored.
  void remove_checkpoints() const;

  /// Whether a run of these inputs was begun there, and not finished.
  static bool holds_unfinished_run(const std::filesystem::path& folder, uint64_t inputs);
  /// What killed runs were writing. No run may be using the folder.
  static void remove_partial_checkpoints(const std::filesystem::path& folder);

 private:
  /// Empty if there is none.
  std::string newest_sound_checkpoint(const Monitor& monitor) const;
  /// Waits while another run trains it. Where there is none, others wait until this run has saved its own.
  void adopt_shared_autoencoder(const Monitor& monitor);
  void write_checkpoint();

  JournalOptions options_;
  bool leads_;
  CheckpointFiles files_;
  Checkpoint checkpoint_;
  std::optional<FileLock> autoencoder_claim_;
  Stopwatch since_save_;
};

}  // namespace lissom
