#pragma once

#include "host/energy/reduced_body.h"
#include "training/potential/tile.h"

namespace lissom {

/// A tile's inputs and outputs. Row 0 of `current` holds ones, and row 0 of `gradient` is spare.
struct TileStep {
  Tile current, last, before, frames;
  Tile energy, gradient;

  void load(const PotentialBatch& batch, int size, int first);
  void store(const PotentialBatch& batch, int size, int first) const;
  const StepFrame<Pack>& frame(int pack) const {
    return *reinterpret_cast<const StepFrame<Pack>*>(frames.pack(pack));
  }
};

/// Inertia and gravity of a body without links. They are then quadratic in the coefficients, so the earlier
/// frames need no decoding.
class ReducedInertia {
 public:
  explicit ReducedInertia(const ReducedBody& body);

  /// Adds to the step's gradient, and to its energy up to a constant.
  void add(TileStep& step) const;

 private:
  ReducedInertia(int size, const std::vector<double>& moments);

  int size_;
  PanelMatrix moments_;  // per entry of a 3 x 3 matrix: mean, basis and anchor; then the shift
  PanelMatrix gram_;
};

}  // namespace lissom
