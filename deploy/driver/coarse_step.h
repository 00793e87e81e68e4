#pragma once

#include "deploy/driver/features.h"

namespace lissom {

/// What the driver and the controls do to a coarse body in one step. Over it the driver moves and turns at a
/// steady rate, as it does in the simulator. A node at x, with that last move and a weight w, next moves by
///   by_position x + by_move move + turn force + w shift.
struct CoarseStep {
  using Matrix = std::array<float, 9>;  // row-major
  using Vector = std::array<float, 3>;

  // Of the first substep, which follows one at the last step's rates, and of the others.
  std::array<Matrix, 2> by_position;
  std::array<Matrix, 2> by_move;
  Matrix turn;  // from one substep's frame to the next
  Vector jolt;  // what the first shift has beside the pull
  Vector pull;  // of gravity and the air, in the first substep. It turns with each later one
  float stiffness;

  /// Calls visit(by_position, by_move, shift) for each in turn.
  template <class Visit>
  void for_each_substep(size_t substeps, const Visit& visit) const {
    visit(by_position[0], by_move[0], Vector{pull[0] + jolt[0], pull[1] + jolt[1], pull[2] + jolt[2]});
    Vector shift = pull;
    for (size_t substep = 1; substep < substeps; ++substep) {
      const auto [x, y, z] = shift;
      for (size_t i = 0; i < 3; ++i) shift[i] = turn[3 * i] * x + turn[3 * i + 1] * y + turn[3 * i + 2] * z;
      visit(by_position[1], by_move[1], shift);
    }
  }
};

/// `features` are those of `poses` and `controls`, held within `range`.
CoarseStep coarse_step(const ModelSettings& model, size_t substeps, const PoseHistory& poses,
                       const Controls& controls, const Features& features, const Range& range);

}  // namespace lissom
