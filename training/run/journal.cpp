#include "training/run/journal.h"

#include <fmt/format.h>

#include <cmath>
#include <fstream>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"

namespace lissom {
namespace {

namespace fs = std::filesystem;

constexpr const char* kMetrics = "metrics.jsonl";
constexpr const char* kAutoencoder = "autoencoder";

/// Empty unless this release can read it.
std::optional<Checkpoint> readable(const fs::path& path) {
  if (!fs::exists(path)) return std::nullopt;
  try {
    return parse_checkpoint(read_file(path));
  } catch (const FormatError&) {
    return std::nullopt;
  }
}

CheckpointFiles files_named(const fs::path& folder, const std::string& stem) {
  return {.latest = folder / (stem + ".lsc"), .previous = folder / (stem + ".previous.lsc")};
}

std::optional<Checkpoint> newest_readable(const CheckpointFiles& files) {
  std::optional<Checkpoint> latest = readable(files.latest);
  return latest ? latest : readable(files.previous);
}

/// The usual ones, unless another run's checkpoint had them when this run began.
CheckpointFiles files_of_run(const fs::path& folder, uint64_t inputs) {
  CheckpointFiles usual = files_named(folder, "checkpoint"),
                  own = files_named(folder, fmt::format("checkpoint-{:016x}", inputs));
  if (fs::exists(own.latest) || fs::exists(own.previous)) return own;
  const std::optional<Checkpoint> found = newest_readable(usual);
  return found && found->inputs != inputs ? own : usual;
}

/// How each line of a run's metrics begins.
std::string metrics_prefix(uint64_t inputs) {
  return fmt::format(R"({{"format_version": 1, "inputs": "{:016x}", )", inputs);
}

}  // namespace

bool Journal::holds_unfinished_run(const fs::path& folder, uint64_t inputs) {
  const std::optional<Checkpoint> found = newest_readable(files_of_run(folder, inputs));
  return found && found->inputs == inputs;
}

void Journal::remove_partial_checkpoints(const fs::path& folder) {
  for (const fs::path& file : unfinished_files(folder)) {
    if (file.extension() == ".lsc" && file.filename().string().starts_with("checkpoint"))
      remove_partial_files(folder, {file.filename()});
  }
}

Journal::Journal(JournalOptions options, const Ranks& ranks, const Monitor& monitor)
    : options_(std::move(options)), leads_(ranks.leads()) {
  if (leads_) {
    files_ = files_of_run(options_.folder, options_.inputs);
    const std::optional<Checkpoint> found = newest_readable(files_);
    if (!found && files_.latest.stem() != "checkpoint")
      monitor.tell(NoticeKind::kStatus,
                   "checkpoint.lsc is of other inputs; it is left in place, and training starts afresh");
    if (options_.fresh && !(found && found->fresh)) {
      remove_checkpoints();
      checkpoint_ = {.inputs = options_.inputs, .fresh = true};
      write_checkpoint();  // so that an older model does not pass for this run's, however soon it stops
    }
  }
  std::string bytes;
  if (leads_) {
    bytes = newest_sound_checkpoint(monitor);
    if (!bytes.empty()) checkpoint_ = parse_checkpoint(bytes);
    if (checkpoint_.inputs != options_.inputs) checkpoint_ = {.inputs = options_.inputs};
    if (!options_.shared_autoencoder.empty() && !checkpoint_.fresh) adopt_shared_autoencoder(monitor);
    bytes = serialize_checkpoint(checkpoint_);
  }
  ranks.wait_for_all();
  ranks.broadcast(bytes);
  checkpoint_ = parse_checkpoint(bytes);
  if (!leads_ || !fs::exists(options_.folder / kMetrics)) return;
  // The steps after the checkpoint will be logged again, and another run's log is not continued.
  const std::string logged = read_file(options_.folder / kMetrics);
  checkpoint_.metrics_bytes = std::min<uint64_t>(
      checkpoint_.metrics_bytes, logged.starts_with(metrics_prefix(options_.inputs)) ? logged.size() : 0);
  fs::resize_file(options_.folder / kMetrics, checkpoint_.metrics_bytes);
}

std::string Journal::newest_sound_checkpoint(const Monitor& monitor) const {
  std::string fault;
  for (const fs::path& file : {files_.latest, files_.previous}) {
    if (!fs::exists(file)) continue;
    std::string bytes = read_file(file);
    try {
      parse_checkpoint(bytes);
    } catch (const VersionError& error) {
      throw InputError(file, error.what());
    } catch (const FormatError& error) {
      if (fault.empty()) fault = InputError(file, error.what()).what();
      continue;
    }
    if (!fault.empty()) {
      monitor.tell(NoticeKind::kFault, fault + "; resuming from the one before it");
      fs::remove(files_.latest);  // or the next save would put it in the sound one's place
    }
    return bytes;
  }
  if (!fault.empty())
    throw std::runtime_error(fault + ", and there is no sound one before it; --fresh trains from the start");
  return {};
}

void Journal::adopt_shared_autoencoder(const Monitor& monitor) {
  if (const StageState* own = resumed(kAutoencoder); own != nullptr && own->now.share >= 1) return;
  autoencoder_claim_.emplace(fs::path(options_.shared_autoencoder).replace_extension(".lock")).lock(monitor);
  remove_partial_files(options_.shared_autoencoder.parent_path(), {options_.shared_autoencoder.filename()});
  std::optional<Checkpoint> shared = readable(options_.shared_autoencoder);
  if (!shared) return;
  checkpoint_.stages = std::move(shared->stages);
  checkpoint_.common = std::move(shared->common);
  autoencoder_claim_.reset();
}

const StageState* Journal::resumed(const std::string& stage) const {
  const auto found = checkpoint_.stages.find(stage);
  return found == checkpoint_.stages.end() ? nullptr : &found->second;
}

void Journal::save(const std::string& stage, StageState state) {
  if (!leads_) return;
  const bool finished = state.now.share >= 1;
  checkpoint_.stages[stage] = std::move(state);
  if (autoencoder_claim_ && stage == kAutoencoder && finished) {
    write_file(options_.shared_autoencoder, serialize_checkpoint(checkpoint_), Replaces::kOwnWork);
    autoencoder_claim_.reset();
  }
  write_checkpoint();
}

void Journal::write_checkpoint() {
  const std::string bytes = serialize_checkpoint(checkpoint_);
  AtomicFile file(files_.latest, Replaces::kOwnWork);
  file.write(bytes.data(), bytes.size());
  std::error_code none_yet;
  fs::rename(files_.latest, files_.previous, none_yet);
  file.commit();
  since_save_ = {};
}

void Journal::log(const std::string& stage, int64_t step, double seconds, const char* measure, double value) {
  if (!leads_) return;
  const std::string line =
      metrics_prefix(options_.inputs) +
      fmt::format(R"("stage": "{}", "step": {}, "seconds": {:.3f}, "{}": {}}})", stage, step, seconds,
                  measure, std::isfinite(value) ? fmt::format("{:.7g}", value) : "null");
  std::ofstream file(options_.folder / kMetrics, std::ios::app);
  if (!(file << line + "\n" << std::flush))
    throw InputError(options_.folder / kMetrics,
                     "cannot be written: " + std::generic_category().message(errno));
  checkpoint_.metrics_bytes += line.size() + 1;
}

void Journal::remove_checkpoints() const {
  for (const fs::path& file : {files_.previous, files_.latest}) fs::remove(file);
}

}  // namespace lissom
