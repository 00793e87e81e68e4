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
///
/// It plans as many steps ahead as the batch takes, as if nothing would happen in them, and drops the steps
/// after a blow-up or a tangle. So a take does not depend on the batch's depth.
class BatchRunner {
 public:
  /// Keeps references to all three.
  BatchRunner(const Body& body, const SimulationSettings& settings, const Monitor& monitor)
      : body_(body), settings_(settings), monitor_(monitor), untangler_(body, settings) {}

  /// Each take starts at rest in its first frame, and gets the others. Thread-safe. Beside a device, several
  /// threads call the queue.
  void run(const TakeQueue& queue, const BatchBackend& backend) const;

 private:
  /// Where a run stands, and all that decides its next step.
  struct Cursor {
    Eigen::Index frame = 0;
    int part = 0;                    // of the next step, as in StepPart
    int refinement = 0;              // how often its substep is halved
    double calming = 0;              // 1/s: damping that is added where no refinement is enough
    Eigen::Index refined_until = 0;  // the frame at which one halving is undone
    Untangler::State untangling;
  };
  /// What a cursor has come to.
  struct Arrival {
    bool frame = false;
    bool look = false;     // the untangler's
    bool coarser = false;  // a halving is undone
  };
  using Motion = std::vector<Vec3<float>>;  // as a Batch has it
  struct Snapshot {
    Eigen::Index frame = 0;
    Motion motion;
    Untangler::State untangling;
  };
  struct Run {
    Take* take = nullptr;
    Cursor at;
    Motion motion;                // there
    std::deque<Snapshot> recent;  // frames to go back to, the latest last
    Eigen::Index reached = 0;     // the furthest frame so far
    bool reported = false;        // only its first blow-up is
    std::string failure;

    bool is_over() const { return !failure.empty() || at.frame + 1 == take->frames.cols(); }
  };

  /// Of the queue's next take, if there is one.
  std::optional<Run> begin(const TakeQueue& queue) const;
  Arrival step_on(Cursor& at, const Take& take) const;
  /// Writes a clip's inputs.
  void plan_ahead(const Run& run, const BatchArrays& arrays, size_t clip) const;
  /// Takes in its outputs.
  void follow(Run& run, const BatchArrays& arrays, size_t clip) const;
  void write_frame(const Run& run) const;
  /// After a blow-up.
  void go_back(Run& run) const;
  const VerletBody& plan() const;
  Eigen::Index frames_redone() const;

  const Body& body_;
  const SimulationSettings& settings_;
  const Monitor& monitor_;
  Untangler untangler_;
  mutable std::once_flag planned_;
  mutable VerletBody plan_;
};

}  // namespace lissom
