#include "training/run/training_inputs.h"

#include "datasets/take_store.h"
#include "training/train/recipe.h"

namespace lissom {

uint64_t hash_training_inputs(const Scene& scene, const Body& body, const MotionPlan& motion) {
  Hash hash = hash_physics(scene, body);
  const auto add = [&](auto... values) { hash.add(std::array{static_cast<double>(values)...}); };
  for (const Takes* takes : {&motion.train, &motion.validation}) {
    add(takes->size());
    for (const Take& take : *takes) hash_motion(take, hash);
  }
  const MotionLimits& limits = scene.motion.limits;  // of the practice motion
  add(scene.train.seed, scene.motion.seed, scene.motion.train.empty(), limits.acceleration, limits.tilt,
      limits.turn, limits.angular_acceleration);
  const Recipe recipe = resolve_recipe(scene.train, body, frame_count(motion.train));
  add(static_cast<int>(scene.train.recipe), recipe.latent.value_or(0), recipe.basis, recipe.trim_basis,
      recipe.batch, static_cast<int>(recipe.loss), recipe.noise, recipe.guidance, recipe.balancing,
      recipe.decoder_layers.size());
  hash.add(recipe.decoder_layers);
  hash.add(recipe.integrator_layers);
  for (const Schedule& schedule : {recipe.autoencoder, recipe.integrator})
    add(schedule.steps, schedule.seconds.value_or(0), schedule.rate);
  return hash.value();
}

}  // namespace lissom
