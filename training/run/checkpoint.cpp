#include "training/run/checkpoint.h"

#include <algorithm>
#include <array>
#include <bit>
#include <stdexcept>

namespace lissom {
namespace {

constexpr std::array kStages{"autoencoder", "potential", "integrator", "decoder"};

/// Each name and then its value: the count of its bytes, and those, padded to whole words.
std::vector<uint32_t> as_words(const StoredValues& values) {
  std::vector<uint32_t> words;
  for (const auto& [name, value] : values) {
    for (const std::string* bytes : {&name, &value}) {
      words.push_back(static_cast<uint32_t>(bytes->size()));
      const size_t first = words.size();
      words.resize(first + (bytes->size() + 3) / 4);
      bytes->copy(reinterpret_cast<char*>(words.data() + first), bytes->size());
    }
  }
  return words;
}

StoredValues from_words(std::span<const uint32_t> words) {
  const auto next = [&] {
    if (words.empty() || words[0] > 4 * (words.size() - 1)) throw FormatError("has inconsistent sizes");
    std::string bytes(reinterpret_cast<const char*>(words.data() + 1), words[0]);
    words = words.subspan(1 + (bytes.size() + 3) / 4);
    return bytes;
  };
  StoredValues values;
  while (!words.empty()) {
    const std::string name = next();
    values[name] = next();
  }
  return values;
}

}  // namespace

std::string serialize_checkpoint(const Checkpoint& checkpoint) {
  ArchiveWriter writer;
  writer.add("run",
             std::bit_cast<std::array<uint32_t, 4>>(std::array{checkpoint.inputs, checkpoint.metrics_bytes}));
  if (checkpoint.fresh) writer.add("fresh", std::array{1U});
  const auto add_moment = [&](const std::string& name, const Moment& moment) {
    writer.add(name + ".place", std::array{static_cast<double>(moment.step), moment.share});
    writer.add(name + ".weights", moment.weights);
    writer.add(name + ".random", moment.random);
  };
  for (const auto& [name, stage] : checkpoint.stages) {
    if (std::ranges::count(kStages, name) == 0)
      throw std::logic_error("a checkpoint could not resume the stage " + name);
    add_moment(name + ".now", stage.now);
    add_moment(name + ".refreshed", stage.refreshed);
    writer.add(name + ".optimizer", stage.optimizer);
    writer.add(name + ".best_weights", stage.best_weights);
    writer.add(name + ".progress", std::array{stage.score, stage.seconds});
  }
  if (!checkpoint.common.empty()) writer.add("common", as_words(checkpoint.common));
  return writer.finish(kCheckpointFile);
}

Checkpoint parse_checkpoint(std::string_view bytes) {
  const ArchiveReader reader(bytes, kCheckpointFile);
  const std::vector<uint32_t> run = reader.integers("run");
  if (run.size() != 4) throw FormatError("has inconsistent sizes");
  Checkpoint checkpoint{.inputs = uint64_t{run[1]} << 32 | run[0],
                        .metrics_bytes = uint64_t{run[3]} << 32 | run[2],
                        .fresh = !reader.integers("fresh").empty(),
                        .common = from_words(reader.integers("common"))};
  const auto moment = [&](const std::string& name) {
    const std::vector<double> place = reader.doubles(name + ".place");
    if (place.size() != 2 || place[0] < 0 || place[0] > 1e15) throw FormatError("has inconsistent sizes");
    return Moment{.step = static_cast<int64_t>(place[0]),
                  .share = place[1],
                  .weights = reader.floats(name + ".weights"),
                  .random = reader.integers(name + ".random")};
  };
  for (const std::string name : kStages) {
    const std::vector<double> progress = reader.doubles(name + ".progress");
    if (progress.size() != 2) continue;
    checkpoint.stages[name] = {.now = moment(name + ".now"),
                               .refreshed = moment(name + ".refreshed"),
                               .optimizer = reader.floats(name + ".optimizer"),
                               .best_weights = reader.floats(name + ".best_weights"),
                               .score = progress[0],
                               .seconds = progress[1]};
  }
  return checkpoint;
}

}  // namespace lissom
