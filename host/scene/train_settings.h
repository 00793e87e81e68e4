#pragma once

#include <optional>
#include <vector>

namespace lissom {

enum class ModelName { kNodes, kNetwork };
enum class RecipeName { kDefault, kPaper };
enum class Loss { kPotential, kSupervised, kBoth };

/// The scene's [train] table. The plan supplies whatever is left empty; docs/training.md has the meanings.
struct TrainSettings {
  ModelName model = ModelName::kNodes;
  RecipeName recipe = RecipeName::kDefault;
  int seed = 0;
  std::optional<int> nodes;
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
  bool draft = false;  // not a key
};

}  // namespace lissom
