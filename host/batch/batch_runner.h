#pragma once

#include <deque>
#include <mutex>
#include <span>

#include "host/base/monitor.h"
#include "host/body/body.h"
#include "host/driver/take.h"
#include "host/verlet/batch.h"

namespace lissom {

/// How often a step may be halved.
inline constexpr int kMostRefinements = 4;

/// Takes clips through a Batch. Where one blows up, it goes back a little and crosses that stretch with
/// smaller steps.
class BatchRunner {
 public:
  /// Keeps references to the first three.
  BatchRunner(const Body& body, const SimulationSettings& settings, const Monitor& monitor,
              BatchBackend backend)
      : body_(body), settings_(settings), monitor_(monitor), backend_(std::move(backend)) {}

  size_t width() const { return backend_.width; }

  /// Each take starts at rest in its first frame, and gets the others. Calls `on_frame` once for each of
  /// those. Returns why each take failed, or nothing for one that is sound. Thread-safe.
  std::vector<std::string> run(std::span<Take* const> takes, const std::function<void()>& on_frame) const;

 private:
  struct Snapshot {
    Eigen::Index frame = 0;
    Eigen::Matrix3Xf positions, velocities;  // in the body's order, from the plan's center
  };
  struct Run {
    Take* take;
    std::deque<Snapshot> recent;  // the latest last
    Eigen::Index reached = 0;     // the furthest frame so far
    std::string failure;
  };

  /// Until each has failed, or is at its end or at frame `until`.
  void advance(const std::vector<Run*>& runs, Eigen::Index until, int refinement,
               const std::function<void()>& on_frame) const;
  /// Adds the next frame from a Batch's state, unless it blew up.
  bool keep(Run& run, const VerletBody& verlet, const Vec3<float>* state,
            const std::function<void()>& on_frame) const;
  const VerletBody& plan(int refinement) const;
  Eigen::Index frames_redone() const;

  const Body& body_;
  const SimulationSettings& settings_;
  const Monitor& monitor_;
  BatchBackend backend_;
  mutable std::mutex mutex_;
  mutable std::array<std::optional<VerletBody>, kMostRefinements + 1> plans_;
};

}  // namespace lissom
