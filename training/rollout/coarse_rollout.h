#pragma once

#include "deploy/driver/coarse_step.h"
#include "host/energy/cell_stress.h"
#include "host/math/mat3.h"
#include "training/rollout/rows.h"

namespace lissom {

/// Rollouts of a coarse body on the CPU, and the gradient of its cells through them. No range holds them.
///
/// `weights` and `gradients` hold the edges, the laws and the response. Arrays of rollouts are step by step,
/// with a latent for each rollout.
class CoarseRollout {
 public:
  /// `body` gives the sizes and the inertia.
  CoarseRollout(const CoarseData& body, int steps, int rollouts);

  int steps() const { return steps_; }
  int rollouts() const { return rollouts_; }

  /// `rows` name each step of each rollout in `drives`.
  void forward(std::span<const float* const> weights, const float* starts, const CoarseStep* drives,
               const int64_t* rows, float* latents);
  /// Of the last forward(). The gradient through a rollout that is chaotic or unstable is scaled down.
  void backward(const float* by_latents, std::span<float* const> gradients);

 private:
  struct Drive {
    Mat3<float> by_position, by_move, turn;
    Vec3<float> shift;
    float stiffness;
  };

  /// The rollouts of one thread's job. Its matrices have rows for x, y and z of each.
  struct Group {
    int first, count;
    // For each substep.
    std::vector<Drive> drives;
    Rows positions, moves, edges;
    // Of one substep. In backward(), the forces and the edges give way to their own gradients.
    Rows loads, forces, by_loads, by_positions, by_moves;
    Rows edge_gradient, response_gradient;
    std::vector<CellLaws<Pack>> law_gradient;

    int rows() const { return 3 * count; }
  };

  void load_cells(Group& group, int substep) const;
  void take_substep(Group& group, int substep) const;
  void pull_back_moves(Group& group, int substep) const;
  void pull_back_cells(Group& group, int substep) const;
  void pull_back_substep(Group& group, int substep) const;
  void add_step_gradient(Group& group, int step, const float* by_latents, std::span<float> allowed) const;

  int nodes_, cells_, substeps_, steps_, rollouts_;
  Rows inertia_, edges_, transposed_edges_, response_, transposed_response_;
  std::vector<CellLaws<Pack>> laws_;
  std::vector<Group> groups_;
};

}  // namespace lissom
