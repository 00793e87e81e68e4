#pragma once

#include <optional>
#include <vector>

namespace lissom {

enum class RecipeName { kDefault, kPaper };
enum class Loss { kPotential, kSupervised, kBoth };

/// The scene's [train] table. The recipe supplies whatever is left empty; docs/training.md has the meanings.
struct TrainSettings {
  RecipeName recipe = RecipeName::kDefault;
  int seed = 0;
  std::optional<int> latent;
  std::optional<int> basis;
  std::optional<std::vector<int>> decoder_layers;
  std::optional<std::vector<int>> integrator_layers;
  std::optional<int> autoencoder_steps;
  std::optional<int> integrator_steps;
  std::optional<int> epochs;
  std::optional<double> seconds;
  std::optional<int> batch;
  std::optional<double> rate;
  // In place of `seed`, `batch` and `rate`, once the autoencoder is trained.
  std::optional<int> integrator_seed;
  std::optional<int> integrator_batch;
  std::optional<double> integrator_rate;
  std::optional<double> noise;
  std::optional<double> guidance;
  std::optional<bool> balancing;
  std::optional<Loss> loss;
  // These are not keys.
  bool converged_takes = false;  // the scene is of version 2, and not simulated by implicit Euler
  bool draft = false;
  bool recorded_rollouts = false;  // takes of implicit Euler are learnt as converged ones are

  /// Whether it is the default recipe with rollouts, which also adds to recorded training clips.
  bool second_order() const {
    return recipe == RecipeName::kDefault && (converged_takes || recorded_rollouts);
  }
  /// Whether a key is set that only the networks of a whole body have a use for.
  bool shapes_networks() const {
    return latent || decoder_layers || integrator_layers || autoencoder_steps || noise || guidance ||
           balancing || loss.value_or(Loss::kSupervised) != Loss::kSupervised;
  }
  /// Whether a key says more than how long to train, and from which seed.
  bool is_tuned() const {
    return shapes_networks() || basis || epochs || batch || rate || integrator_batch || integrator_rate ||
           loss;
  }
};

}  // namespace lissom
