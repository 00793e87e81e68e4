#pragma once

#include <deque>
#include <mutex>

#include "host/base/monitor.h"
#include "host/batch/untangler.h"
#include "host/body/body.h"
#include "host/driver/take.h"
#include "host/verlet/batch.h"

namespace lissom {

/// How often a step may be halved.
inline constexpr int kMostRefinements = 4;

/// Where takes come from and go to. Several threads may draw on one.
struct TakeQueue {
  std::function<Take*()> next;                                  // null from when there is no more
  std::function<void(Take&, const std::string& failure)> done;  // `failure` is empty for a sound take
  std::function<void(int64_t frames)> advanced;  // how many more are done, or are to be done again
};

/// Takes clips through a Batch, and gives a lane the next as soon as it is free. Where one blows up, it goes
/// back a little and crosses that stretch with smaller steps, in its own lane, while the others go on.
class BatchRunner {
 public:
  /// Keeps references to the first three.
  BatchRunner(const Body& body, const SimulationSettings& settings, const Monitor& monitor,
              BatchBackend backend)
      : body_(body),
        settings_(settings),
        monitor_(monitor),
        backend_(std::move(backend)),
        untangler_(body, settings) {}

  size_t width() const { return backend_.width; }

  /// Each take starts at rest in its first frame, and gets the others. Thread-safe.
  void run(const TakeQueue& queue) const;

 private:
  struct Snapshot {
    Eigen::Index frame = 0;
    Eigen::Matrix3Xf positions, velocities;  // in the body's order, from the plan's center
    Untangler::State untangling;
  };
  struct Run {
    Take* take = nullptr;
    std::deque<Snapshot> recent;     // the latest last
    Eigen::Index reached = 0;        // the furthest frame so far
    int refinement = 0;              // how often its substep is halved
    double calming = 0;              // 1/s: damping that is added where no refinement is enough
    Eigen::Index refined_until = 0;  // the frame at which one halving is undone
    int part = 0;                    // of the next step, as in StepPart
    bool reported = false;           // only its first blow-up is
    std::string failure;

    bool is_over() const { return !failure.empty() || recent.back().frame + 1 == take->frames.cols(); }
  };

  /// Of the queue's next take, if there is one.
  std::optional<Run> begin(const TakeQueue& queue) const;
  /// Takes in what a Batch has done. False if the run has gone back, and the Batch must too.
  bool follow(Run& run, const Vec3<float>* state, const TakeQueue& queue) const;
  /// Adds the next frame.
  void keep(Run& run, const Vec3<float>* state) const;
  /// After a blow-up.
  void go_back(Run& run) const;
  const VerletBody& plan() const;
  Eigen::Index frames_redone() const;

  const Body& body_;
  const SimulationSettings& settings_;
  const Monitor& monitor_;
  BatchBackend backend_;
  Untangler untangler_;
  mutable std::once_flag planned_;
  mutable VerletBody plan_;
};

}  // namespace lissom
