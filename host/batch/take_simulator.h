#pragma once

#include <future>

#include "host/batch/batch_runner.h"
#include "host/batch/simd_batch.h"

namespace lissom {

/// Simulates whole takes, with the integrator that the settings choose.
class TakeSimulator {
 public:
  /// Told how many more frames are done, or are to be done again.
  using Advanced = std::function<void(int64_t frames)>;

  /// Keeps a reference to `body`.
  TakeSimulator(const Body& body, SimulationSettings settings, Monitor monitor = {},
                BatchBackend backend = simd_backend());

  /// How many takes cost no more than one.
  size_t width() const { return settings_.integrator == Integrator::kVerlet ? backend_.width : 1; }
  /// If so, one call of run() keeps the device and every thread busy.
  bool on_device() const { return settings_.integrator == Integrator::kVerlet && backend_.on_device; }

  /// Fills in the frames of takes, each as it would be alone. One that blows up or does not
  /// converge is reported and redone with smaller steps, and is left without frames if that fails too.
  /// Implicit Euler's answer depends on its step, so it throws ConvergenceError instead. Thread-safe.
  void run(std::span<Take* const> takes, const Advanced& advanced = {}) const;
  /// The same, on each take that the queue has. It may hold width() of them at once.
  void run(const TakeQueue& queue) const;

 private:
  /// Returns why the take failed, or nothing if it is sound.
  std::string run_reference(Take& take, const Advanced& advanced) const;
  Points first_shape(const Take& take) const;
  /// ease_into(), once for each start.
  Points eased_shape(const DriverPose& pose, const Controls& controls) const;
  /// Eases the skeleton from its bind pose into `pose`, so that its limbs push the body aside on their way,
  /// and lets the body come to rest. It is one clip, so it runs on the calling thread.
  Points ease_into(const DriverPose& pose, const Controls& controls) const;

  const Body& body_;
  SimulationSettings settings_;
  Monitor monitor_;
  BatchBackend backend_;
  BatchRunner batches_;
  /// The answers of ease_into(). Clips that are played from a library all begin alike.
  struct Eased {
    std::pair<DriverPose, Controls> start;
    std::shared_future<Points> shape;
  };
  mutable std::mutex easing_;
  mutable std::vector<Eased> eased_;
};

}  // namespace lissom
