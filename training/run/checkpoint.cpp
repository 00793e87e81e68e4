#include "training/run/checkpoint.h"

#include <array>
#include <bit>

namespace lissom {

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
    add_moment(name + ".now", stage.now);
    add_moment(name + ".refreshed", stage.refreshed);
    writer.add(name + ".optimizer", stage.optimizer);
    writer.add(name + ".best_weights", stage.best_weights);
    writer.add(name + ".progress", std::array{stage.score, stage.seconds});
  }
  return writer.finish(kCheckpointFile);
}

Checkpoint parse_checkpoint(std::string_view bytes) {
  const ArchiveReader reader(bytes, kCheckpointFile);
  const std::vector<uint32_t> run = reader.integers("run");
  if (run.size() != 4) throw FormatError("has inconsistent sizes");
  Checkpoint checkpoint{.inputs = uint64_t{run[1]} << 32 | run[0],
                        .metrics_bytes = uint64_t{run[3]} << 32 | run[2],
                        .fresh = !reader.integers("fresh").empty()};
  const auto moment = [&](const std::string& name) {
    const std::vector<double> place = reader.doubles(name + ".place");
    if (place.size() != 2 || place[0] < 0 || place[0] > 1e15) throw FormatError("has inconsistent sizes");
    return Moment{.step = static_cast<int64_t>(place[0]),
                  .share = place[1],
                  .weights = reader.floats(name + ".weights"),
                  .random = reader.integers(name + ".random")};
  };
  for (const std::string name : {"autoencoder", "integrator", "decoder"}) {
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
