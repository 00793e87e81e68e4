#include "training/train/recipe.h"

namespace lissom {
namespace {

Recipe default_recipe(const Body& body) {
  Recipe recipe;
  recipe.basis = body.kind == MeshKind::kSolid ? 80 : 96;
  recipe.stiff_basis = true;
  recipe.decoder_layers = {96, 96, 96};
  recipe.integrator_layers = {96, 96, 96};
  recipe.autoencoder = {1500, std::nullopt, 1e-2, true, true};
  if (body.kind == MeshKind::kSolid) {
    recipe.integrator = {6000, std::nullopt, 1e-2, true, true};  // the high rate frees it from a locked start
    recipe.guidance = 50;
  } else {  // at that rate, thin bodies are unstable
    recipe.integrator = {body.kind == MeshKind::kRods ? 5000 : 8000, std::nullopt, 3e-3, true, true};
  }
  if (body.kind == MeshKind::kRods && body.contact) {  // each strand meets the colliders in its own way
    recipe.decoder_layers = recipe.integrator_layers = {128, 128, 128};
    recipe.integrator.steps = 14'000;
    recipe.integrator.rate = 6e-3;
  }
  recipe.batch = 256;
  recipe.noise = 0.1;
  recipe.linear_start = recipe.restore_edges = recipe.soften_membrane = recipe.tune_decoder = true;
  recipe.clip_gradients = recipe.practice = recipe.limits = true;
  return recipe;
}

/// The sizes of the paper's table 2, by the example there that the body most resembles.
Recipe paper_recipe(const Body& body) {
  Recipe recipe;
  recipe.encoding = Encoding::kWorldAxes;
  recipe.learned_encoder = recipe.balancing = true;
  recipe.basis = 50;
  recipe.latent = 4;
  recipe.decoder_layers = {200, 200, 200};
  recipe.integrator_layers = {32, 32};
  if (body.kind == MeshKind::kRods) {
    recipe.decoder_layers = recipe.integrator_layers =
        std::vector<int>(3, body.vertex_count() > 2700 ? 512 : 256);
  } else if (body.kind == MeshKind::kSolid) {
    recipe.latent = body.vertex_count() > 3000 ? 12 : 8;
    recipe.integrator_layers = std::vector<int>(5, 256);
  }
  recipe.autoencoder.rate = recipe.integrator.rate = 1e-4;
  recipe.batch = 500;
  recipe.noise = 0.1;
  return recipe;
}

}  // namespace

Recipe resolve_recipe(const TrainSettings& settings, const Body& body, size_t training_frames) {
  const bool paper = settings.recipe == RecipeName::kPaper;
  Recipe recipe = paper ? paper_recipe(body) : default_recipe(body);
  recipe.basis = settings.basis.value_or(std::max(recipe.basis, settings.latent.value_or(0)));
  // A solid needs even its faintest vectors, for the local modes in which elements collapse.
  recipe.trim_basis = !paper && body.kind != MeshKind::kSolid && !settings.basis && !settings.latent;
  if (settings.latent) recipe.latent = settings.latent;
  recipe.decoder_layers = settings.decoder_layers.value_or(recipe.decoder_layers);
  recipe.integrator_layers = settings.integrator_layers.value_or(recipe.integrator_layers);
  recipe.batch = settings.batch.value_or(recipe.batch);
  recipe.loss = settings.loss.value_or(recipe.loss);
  recipe.noise = settings.noise.value_or(recipe.noise);
  recipe.guidance = settings.guidance.value_or(recipe.guidance);
  recipe.balancing = settings.balancing.value_or(recipe.balancing);
  if (recipe.loss == Loss::kSupervised) recipe.practice = recipe.tune_decoder = false;  // neither has labels

  if (paper || settings.epochs) {
    const size_t batches = (training_frames + recipe.batch - 1) / recipe.batch;
    recipe.integrator.steps =
        static_cast<int>(std::min<size_t>(batches * settings.epochs.value_or(10'000), 1'000'000'000));
    recipe.autoencoder.steps = paper ? 2 * recipe.integrator.steps : (recipe.integrator.steps + 3) / 4;
  }
  recipe.autoencoder.steps = settings.autoencoder_steps.value_or(recipe.autoencoder.steps);
  recipe.integrator.steps = settings.integrator_steps.value_or(recipe.integrator.steps);
  if (settings.seconds) {
    const double autoencoder_share = paper ? 0.4 : 0.1;
    recipe.autoencoder.seconds = autoencoder_share * *settings.seconds;
    recipe.integrator.seconds = (1 - autoencoder_share) * *settings.seconds;
  }
  for (Schedule* schedule : {&recipe.autoencoder, &recipe.integrator})
    schedule->rate = settings.rate.value_or(schedule->rate);
  return recipe;
}

}  // namespace lissom
