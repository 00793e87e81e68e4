#pragma once

#include "host/base/parallel.h"
#include "training/potential/backend.h"
#include "training/potential/reduced_inertia.h"

namespace lissom {

/// Shares a batch out among the threads, a tile at a time.
class TiledPotential : public Potential {
 public:
  using Potential::Potential;

  void evaluate(const PotentialBatch& batch) const final {
    parallel_for((batch.samples + kTileSamples - 1) / kTileSamples, [&](size_t tile) {
      thread_local TileStep step;
      const int first = static_cast<int>(tile) * kTileSamples;
      step.load(batch, size(), first);
      add_tile(step);
      step.store(batch, size(), first);
    });
  }

 private:
  /// Adds to the step's energy and gradient, which start at zero.
  virtual void add_tile(TileStep& step) const = 0;
};

}  // namespace lissom
