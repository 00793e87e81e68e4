#include "datasets/take_store.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <map>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "host/base/file_lock.h"
#include "host/base/parallel.h"
#include "host/base/progress.h"
#include "host/batch/take_simulator.h"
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
    std::error_code ignored;
    std::filesystem::remove(path, ignored);
  }
  return take.frames.rows() == body.rest.positions.size() && take.frames.cols() == std::ssize(take.poses);
}

bool holds_takes(const std::filesystem::path& folder) {
  std::error_code missing;
  return std::ranges::any_of(std::filesystem::directory_iterator(folder, missing),
                             [](const auto& entry) { return entry.path().extension() == ".lst"; });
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

/// Gets each take's frames once, in whichever way is quickest.
class TakeFetcher {
 public:
  TakeFetcher(const Scene& scene, const Body& body, const std::vector<Take*>& takes, const TakeStore& store,
              const Monitor& monitor, const BatchBackend& backend)
      : body_(body),
        store_(store),
        monitor_(monitor),
        simulator_(body, scene.simulation, monitor, backend),
        progress_(monitor, "simulate") {
    const Hash physics = hash_physics(body, scene.simulation);
    for (Take* take : takes) {
      Hash hash = physics;
      hash_motion(*take, hash);
      places_[take] = wanted_.size();
      wanted_.push_back({.take = take, .path = store.folder / fmt::format("{:016x}.lst", hash.value())});
      total_ += take->poses.size();
    }
  }

  SimulationResult run() {
    const size_t share = (wanted_.size() + store_.workers - 1) / store_.workers;
    const size_t width = std::min(simulator_.width(), share);
    // What is stored, its own share, whatever nobody has started, and last what others are working on. It
    // waits for one claim at a time, so no two processes can wait for each other.
    const bool held_takes = store_.notes_misfits && holds_takes(store_.folder);
    parallel_for(wanted_.size(), [&](size_t i) {
      if (std::filesystem::exists(wanted_[i].path)) load(wanted_[i]);
    });
    if (held_takes && reused_ == 0)
      monitor_.tell(NoticeKind::kStatus, fmt::format("the takes in {} are of other physics or motion; they "
                                                     "are left in place, and new ones are simulated",
                                                     store_.folder.string()));
    share_out([&](size_t i) { return i / width % store_.workers == store_.worker; });
    share_out([](size_t) { return true; });
    parallel_for(wanted_.size(), [&](size_t i) {
      simulate([&] { return is_mine(wanted_[i], true) ? wanted_[i].take : nullptr; });
    });
    progress_.finish(fmt::format("{} frames simulated, {} reused", simulated_.load(), reused_.load()));
    return {.simulated_frames = simulated_, .reused_frames = reused_, .seconds = progress_.seconds()};
  }

 private:
  struct Wanted {
    Take* take;
    std::filesystem::path path;
    bool obtained = false;
    std::unique_ptr<TakeClaim> claim;
  };

  bool load(Wanted& wanted) {
    wanted.obtained = load_stored(wanted.path, body_, *wanted.take, monitor_);
    if (wanted.obtained) reused_ += wanted.take->poses.size();
    return wanted.obtained;
  }

  /// Whether this process is now to simulate it.
  bool is_mine(Wanted& wanted, bool wait) {
    if (wanted.obtained) return false;
    auto claim = std::make_unique<TakeClaim>(wanted.path);
    if (!claim->acquire(wait, monitor_) || load(wanted)) return false;
    wanted.claim = std::move(claim);
    return wanted.obtained = true;
  }

  void simulate(const std::function<Take*()>& next) {
    const auto store = [&](const Take& take, const std::string& failure) {
      Wanted& wanted = wanted_[places_.at(&take)];
      if (failure.empty()) write_take(wanted.path, take);
      wanted.claim.reset();
    };
    const auto advanced = [&](int64_t frames) {
      progress_.update(static_cast<double>(simulated_ += frames) / static_cast<double>(total_ - reused_));
    };
    simulator_.run({.next = next, .done = store, .advanced = advanced});
  }

  /// Every thread, or one batch on a device, draws on the chosen takes that nobody has started.
  void share_out(const std::function<bool(size_t)>& chosen) {
    std::atomic<size_t> place = 0;
    const auto next = [&]() -> Take* {
      for (size_t i = place++; i < wanted_.size(); i = place++) {
        if (chosen(i) && is_mine(wanted_[i], false)) return wanted_[i].take;
      }
      return nullptr;
    };
    parallel_for(simulator_.on_device() ? 1 : thread_count(), [&](size_t) {
      try {
        simulate(next);
      } catch (...) {
        place = wanted_.size();
        throw;
      }
    });
  }

  const Body& body_;
  const TakeStore& store_;
  const Monitor& monitor_;
  TakeSimulator simulator_;
  Progress progress_;
  std::vector<Wanted> wanted_;
  std::map<const Take*, size_t> places_;
  size_t total_ = 0;  // frames, like the two below
  std::atomic<size_t> simulated_ = 0;
  std::atomic<size_t> reused_ = 0;
};

void remove_failed(const Scene& scene, Takes& takes) {
  const auto failed = [](const Take& take) { return take.frames.size() == 0; };
  if (std::ranges::all_of(takes, failed))
    throw InputError(scene.file, fmt::format("{} cannot be simulated, and no other clip can take its place; "
                                             "check the material and the motion's units",
                                             takes.front().name));
  std::erase_if(takes, failed);
}

/// What a killed process was writing. Another may be writing now, but only under its claim.
void remove_abandoned_takes(const std::filesystem::path& folder) {
  for (const std::filesystem::path& take : unfinished_files(folder)) {
    if (take.extension() != ".lst") continue;
    if (TakeClaim claim(take); claim.acquire(false, {})) remove_partial_files(folder, {take.filename()});
  }
}

}  // namespace

void require_room(const Scene& scene, const Body& body, size_t frames, size_t longest) {
  const auto values = static_cast<size_t>(body.rest.positions.size());
  if (frames * values > kMaxDatasetValues || longest * values > kMaxFileBytes / 5) {
    scene.fail("motion",
               fmt::format("{} frames of {} vertices pass the limit of 8 GB in all or 1.7 GB a clip; use "
                           "less motion or a coarser mesh",
                           frames, body.vertex_count()));
  }
}

SimulationResult simulate_takes(const Scene& scene, const Body& body, const std::vector<Takes*>& groups,
                                const TakeStore& store, const Monitor& monitor, const BatchBackend& backend) {
  std::vector<Take*> takes;
  size_t total = 0;
  for (Takes* group : groups) {
    total += frame_count(*group);
    for (Take& take : *group) takes.push_back(&take);
  }
  std::ranges::stable_sort(takes, std::greater{}, [](const Take* take) { return take->poses.size(); });
  require_room(scene, body, total, takes.front()->poses.size());
  remove_abandoned_takes(store.folder);

  const auto remove_folder_if_empty = [&] {
    std::error_code has_takes;
    if (std::filesystem::is_directory(store.folder)) std::filesystem::remove(store.folder, has_takes);
  };
  try {
    const SimulationResult result = TakeFetcher(scene, body, takes, store, monitor, backend).run();
    for (Takes* group : groups) remove_failed(scene, *group);
    return result;
  } catch (const ConvergenceError& error) {
    remove_folder_if_empty();
    throw InputError(scene.file, error.what());
  } catch (const InputError&) {
    remove_folder_if_empty();
    throw;
  }
}

}  // namespace lissom
