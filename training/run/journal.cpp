#include "training/run/journal.h"

#include <fmt/format.h>

#include <cmath>
#include <fstream>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"

namespace lissom {
namespace {

namespace fs = std::filesystem;

constexpr const char* kLatest = "checkpoint.lsc";
constexpr const char* kPrevious = "checkpoint.previous.lsc";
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

std::optional<Checkpoint> newest_readable(const fs::path& folder) {
  std::optional<Checkpoint> latest = readable(folder / kLatest);
  return latest ? latest : readable(folder / kPrevious);
}

}  // namespace

bool Journal::holds_unfinished_run(const fs::path& folder, uint64_t inputs, bool only_fresh) {
  const std::optional<Checkpoint> found = newest_readable(folder);
  return found && found->inputs == inputs && (found->fresh || !only_fresh);
}

Journal::Journal(JournalOptions options, const Ranks& ranks, const Monitor& monitor)
    : options_(std::move(options)), leads_(ranks.leads()) {
  if (leads_ && options_.fresh) {
    const std::optional<Checkpoint> found = newest_readable(options_.folder);
    if (!found || !found->fresh || found->inputs != options_.inputs) {
      remove_checkpoints(options_.folder);
      checkpoint_ = {.inputs = options_.inputs, .fresh = true};
      write_checkpoint();  // so that an older model does not pass for this run's, however soon it stops
    }
  }
  std::string bytes;
  if (leads_) {
    bytes = newest_sound_checkpoint(monitor);
    if (!bytes.empty()) checkpoint_ = parse_checkpoint(bytes);
    if (checkpoint_.inputs != options_.inputs) {
      if (!bytes.empty())
        monitor.tell(NoticeKind::kStatus, "the checkpoint is of other inputs, so training starts afresh");
      checkpoint_ = {.inputs = options_.inputs};
    }
    if (!options_.shared_autoencoder.empty() && !checkpoint_.fresh) adopt_shared_autoencoder(monitor);
    bytes = serialize_checkpoint(checkpoint_);
  }
  ranks.wait_for_all();
  ranks.broadcast(bytes);
  checkpoint_ = parse_checkpoint(bytes);
  if (!leads_ || !fs::exists(options_.folder / kMetrics)) return;
  // The steps after the checkpoint will be logged again.
  checkpoint_.metrics_bytes =
      std::min<uint64_t>(checkpoint_.metrics_bytes, fs::file_size(options_.folder / kMetrics));
  fs::resize_file(options_.folder / kMetrics, checkpoint_.metrics_bytes);
}

std::string Journal::newest_sound_checkpoint(const Monitor& monitor) const {
  std::string fault;
  for (const char* name : {kLatest, kPrevious}) {
    if (!fs::exists(options_.folder / name)) continue;
    std::string bytes = read_file(options_.folder / name);
    try {
      parse_checkpoint(bytes);
    } catch (const VersionError& error) {
      throw InputError(options_.folder / name, error.what());
    } catch (const FormatError& error) {
      if (fault.empty()) fault = InputError(options_.folder / name, error.what()).what();
      continue;
    }
    if (!fault.empty()) {
      monitor.tell(NoticeKind::kFault, fault + "; resuming from the one before it");
      fs::remove(options_.folder / kLatest);  // or the next save would put it in the sound one's place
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
  AtomicFile file(options_.folder / kLatest, Replaces::kOwnWork);
  file.write(bytes.data(), bytes.size());
  std::error_code none_yet;
  fs::rename(options_.folder / kLatest, options_.folder / kPrevious, none_yet);
  file.commit();
  since_save_ = {};
}

void Journal::log(const std::string& stage, int64_t step, double seconds, const char* measure, double value) {
  if (!leads_) return;
  const std::string line =
      fmt::format(R"({{"format_version": 1, "stage": "{}", "step": {}, "seconds": {:.3f}, "{}": {}}})", stage,
                  step, seconds, measure, std::isfinite(value) ? fmt::format("{:.7g}", value) : "null");
  std::ofstream file(options_.folder / kMetrics, std::ios::app);
  if (!(file << line + "\n" << std::flush))
    throw InputError(options_.folder / kMetrics,
                     "cannot be written: " + std::generic_category().message(errno));
  checkpoint_.metrics_bytes += line.size() + 1;
}

void Journal::remove_checkpoints(const fs::path& folder) {
  for (const char* name : {kPrevious, kLatest}) fs::remove(folder / name);
}

}  // namespace lissom
