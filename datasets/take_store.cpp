#include "datasets/take_store.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>

#include "datasets/take_file.h"
#include "datasets/take_key.h"
#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "host/base/file_lock.h"
#include "host/base/parallel.h"
#include "host/base/progress.h"
#include "host/sim/simulator.h"

namespace lissom {
namespace {

/// False if the take has to be simulated.
bool load_stored(const std::filesystem::path& path, const Body& body, Take& take, const Monitor& monitor) {
  if (!std::filesystem::exists(path)) return false;
  try {
    take.frames = read_take(path).frames;
  } catch (const InputError& error) {
    monitor.tell(NoticeKind::kStatus, fmt::format("{}; simulating it again", error.what()));
  }
  return take.frames.rows() == body.rest.positions.size() && take.frames.cols() == std::ssize(take.poses);
}

/// The right to simulate one take. If two processes ever both get it, they only do the same work twice.
class TakeClaim {
 public:
  explicit TakeClaim(const std::filesystem::path& take) : path_(take.string() + ".lock"), lock_(path_) {}
  TakeClaim(const TakeClaim&) = delete;
  ~TakeClaim() {
    std::error_code ignored;
    if (held_) std::filesystem::remove(path_, ignored);
  }

  bool acquire(bool wait, const Monitor& monitor) {
    if (wait) lock_.lock(monitor);
    return held_ = wait || lock_.try_lock();
  }

 private:
  std::filesystem::path path_;
  FileLock lock_;
  bool held_ = false;
};

}  // namespace

SimulationResult simulate_takes(const Scene& scene, const Body& body, const std::vector<Takes*>& groups,
                                const TakeStore& store, const Monitor& monitor) {
  const auto& folder = store.folder;
  std::vector<Take*> takes;
  size_t total = 0;
  for (Takes* group : groups) {
    total += frame_count(*group);
    for (Take& take : *group) takes.push_back(&take);
  }
  std::ranges::stable_sort(takes, std::greater{}, [](const Take* take) { return take->poses.size(); });
  const auto values = static_cast<size_t>(body.rest.positions.size());
  if (total * values > kMaxDatasetValues || takes.front()->poses.size() * values > kMaxFileBytes / 5) {
    scene.fail("motion",
               fmt::format("{} frames of {} vertices pass the limit of 8 GB in all or 1.7 GB a clip; use "
                           "less motion or a coarser mesh",
                           total, body.vertex_count()));
  }

  Progress progress(monitor, "simulate");
  const Hash physics = hash_physics(body, scene.simulation);
  std::atomic<size_t> simulated = 0;
  std::atomic<size_t> reused = 0;
  std::vector<uint8_t> obtained(takes.size());
  const auto obtain = [&](size_t index, bool wait) {
    if (obtained[index] != 0) return;
    Take& take = *takes[index];
    Hash hash = physics;
    hash_motion(take, hash);
    const std::filesystem::path path = folder / fmt::format("{:016x}.lst", hash.value());
    std::optional<TakeClaim> claim;
    if (!std::filesystem::exists(path) && !claim.emplace(path).acquire(wait, monitor)) return;
    obtained[index] = 1;
    if (load_stored(path, body, take, monitor)) {
      reused += take.poses.size();
      return;
    }
    take.frames.resize(body.rest.positions.size(), std::ssize(take.poses));
    try {
      simulate(
          body, scene.simulation, take.poses,
          [&](size_t frame, const Points& positions) {
            take.frames.col(static_cast<Eigen::Index>(frame)) = positions.reshaped().cast<float>();
            progress.update(static_cast<double>(++simulated) / static_cast<double>(total - reused));
          },
          take.controls, monitor);
    } catch (const ConvergenceError& error) {
      throw InputError(scene.file, fmt::format("in {}, {}", take.name, error.what()));
    }
    write_take(path, take);
  };
  try {
    // Its own share, then whatever nobody has started, and last what others are working on.
    parallel_for(takes.size(), [&](size_t i) {
      if (i % store.workers == store.worker) obtain(i, false);
    });
    for (const bool wait : {false, true}) parallel_for(takes.size(), [&](size_t i) { obtain(i, wait); });
  } catch (const InputError&) {
    std::error_code has_takes;
    if (std::filesystem::is_directory(folder)) std::filesystem::remove(folder, has_takes);
    throw;
  }
  progress.finish(fmt::format("{} frames simulated, {} reused", simulated.load(), reused.load()));
  return {.simulated_frames = simulated, .reused_frames = reused, .seconds = progress.seconds()};
}

}  // namespace lissom
