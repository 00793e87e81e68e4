#pragma once

#include "deploy/format/model_data.h"
#include "host/driver/driver_rows.h"
#include "training/rollout/rows.h"

namespace lissom {

/// Rollouts of a model in the driver's frame on the CPU, and the gradient of its integrator through them.
/// Nothing is allocated or dispatched between steps, and each thread takes whole rollouts.
///
/// `weights` and `gradients` hold the linear term, and then each layer's weights and bias. Arrays of rollouts
/// are step by step, with a row for each rollout.
class FusedRollout {
 public:
  /// `model` gives everything but the weights. Its integrator needs a linear term, and Swish on all but the
  /// last layer.
  FusedRollout(ModelData model, int steps, int rollouts);

  int steps() const { return steps_; }
  int rollouts() const { return rollouts_; }

  /// `starts` holds the latents two steps and one step before the first. The `drivers` that `rows` name must
  /// last until backward(). With strands, a rollout is of the one that `strands` names.
  void forward(std::span<const float* const> weights, const float* starts, const DriverRow* drivers,
               const int64_t* rows, const int64_t* strands, float* latents);
  /// Of the last forward().
  void backward(const float* by_latents, std::span<float* const> gradients);

 private:
  /// Its arrays have a row for each step of each rollout.
  struct Layer {
    Rows weights, transposed, bias;
    Rows slopes;  // of its output by its product; then, in backward(), the gradient by that product
    Rows outputs;
    Rows gradient;
    bool residual = false;
  };

  const Rows& inputs_of(size_t layer) const;
  // These take `count` rows from `first` on, all of one step.
  void coast_body(int first, int count);
  void coast_strands(int first, int count);
  void gather_inputs(int first, int count);
  void run_layers(int first, int count);
  void pull_back_layers(int first, int count);
  void scatter_inputs(int first, int count);
  void pull_back_body_coasting(int first, int count);
  void pull_back_strand_coasting(int first, int count);
  void sum_weight_gradients(std::span<float* const> gradients);

  ModelData model_;
  int steps_, rollouts_, latent_;
  int target_column_;  // where the way from the last latent to the inertial target is added to the inputs
  Rows moments_, transposed_moments_;
  std::vector<Layer> layers_;  // the linear term first
  std::vector<const DriverRow*> drivers_;
  std::vector<int64_t> strands_;  // of each rollout
  Rows inputs_;
  Rows latents_, by_latents_;  // from two steps before the first
  // Of one step.
  Rows terms_, targets_;
  std::vector<Rows> by_inputs_;  // of each layer but the first, which shares the linear term's
};

}  // namespace lissom
