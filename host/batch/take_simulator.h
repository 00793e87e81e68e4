#pragma once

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
  size_t width() const { return settings_.integrator == Integrator::kVerlet ? batches_.width() : 1; }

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

  const Body& body_;
  SimulationSettings settings_;
  Monitor monitor_;
  BatchRunner batches_;
};

}  // namespace lissom
