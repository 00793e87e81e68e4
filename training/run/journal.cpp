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

}  // namespace

Journal::Journal(fs::path folder, uint64_t inputs, double seconds_between_saves, const Ranks& ranks)
    : folder_(std::move(folder)), seconds_between_saves_(seconds_between_saves), leads_(ranks.leads()) {
  std::string bytes = leads_ ? newest_sound_checkpoint() : "";
  ranks.broadcast(bytes);
  if (!bytes.empty()) checkpoint_ = parse_checkpoint(bytes);
  if (checkpoint_.inputs != inputs) {
    if (!bytes.empty()) fmt::print(stderr, "the checkpoint is of other inputs, so training starts afresh\n");
    checkpoint_ = {inputs, 0, {}};
  }
  if (!leads_ || !fs::exists(folder_ / kMetrics)) return;
  // The steps after the checkpoint will be logged again.
  checkpoint_.metrics_bytes =
      std::min<uint64_t>(checkpoint_.metrics_bytes, fs::file_size(folder_ / kMetrics));
  fs::resize_file(folder_ / kMetrics, checkpoint_.metrics_bytes);
}

std::string Journal::newest_sound_checkpoint() const {
  std::string fault;
  for (const char* name : {kLatest, kPrevious}) {
    if (!fs::exists(folder_ / name)) continue;
    std::string bytes = read_file(folder_ / name);
    try {
      parse_checkpoint(bytes);
    } catch (const VersionError& error) {
      throw InputError(folder_ / name, error.what());
    } catch (const FormatError& error) {
      if (fault.empty()) fault = InputError(folder_ / name, error.what()).what();
      continue;
    }
    if (!fault.empty()) {
      fmt::print(stderr, "error: {}; resuming from the one before it\n", fault);
      fs::remove(folder_ / kLatest);  // or the next save would put it in the sound one's place
    }
    return bytes;
  }
  if (!fault.empty())
    throw std::runtime_error(fault + ", and there is no sound one before it; --fresh trains from the start");
  return {};
}

const StageState* Journal::resumed(const std::string& stage) const {
  const auto found = checkpoint_.stages.find(stage);
  return found == checkpoint_.stages.end() ? nullptr : &found->second;
}

void Journal::save(const std::string& stage, StageState state) {
  if (!leads_) return;
  checkpoint_.stages[stage] = std::move(state);
  const std::string bytes = serialize_checkpoint(checkpoint_);
  AtomicFile file(folder_ / kLatest);
  file.write(bytes.data(), bytes.size());
  std::error_code none_yet;
  fs::rename(folder_ / kLatest, folder_ / kPrevious, none_yet);
  file.commit();
  since_save_ = {};
}

void Journal::log(const std::string& stage, int64_t step, double seconds, const char* measure, double value) {
  if (!leads_) return;
  const std::string line =
      fmt::format(R"({{"format_version": 1, "stage": "{}", "step": {}, "seconds": {:.3f}, "{}": {}}})", stage,
                  step, seconds, measure, std::isfinite(value) ? fmt::format("{:.7g}", value) : "null");
  std::ofstream file(folder_ / kMetrics, std::ios::app);
  if (!(file << line + "\n" << std::flush))
    throw InputError(folder_ / kMetrics, "cannot be written: " + std::generic_category().message(errno));
  checkpoint_.metrics_bytes += line.size() + 1;
}

void Journal::remove_checkpoints(const fs::path& folder) {
  for (const char* name : {kPrevious, kLatest}) fs::remove(folder / name);
}

}  // namespace lissom
