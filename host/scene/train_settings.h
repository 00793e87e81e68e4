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
  std::optional<double> noise;
  std::optional<double> guidance;
  std::optional<bool> balancing;
  std::optional<Loss> loss;
  // These are not keys.
  bool converged_takes = false;  // the scene is of version 2, and not simulated by implicit Euler
  bool draft = false;
  /// The default recipe of checkpoints that were written before it had rollouts and varied clips, so that
  /// they resume.
  bool earlier_recipe = false;

  /// Whether recorded training clips are added to.
  bool varies_clips() const { return recipe == RecipeName::kDefault && !earlier_recipe; }
};

}  // namespace lissom
