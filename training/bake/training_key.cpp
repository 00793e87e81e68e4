#include "training/bake/training_key.h"

#include "host/rig/puppet.h"
#include "training/recipe/recipe.h"

namespace lissom {

uint64_t training_key(const Scene& scene, const Body& body, const MotionPlan& motion,
                      const Revisions& revisions) {
  Hash hash = hash_physics(body, scene.simulation, revisions.simulator);
  hash.add_revision("trainer", revisions.trainer);
  const auto add = [&](auto... values) { hash.add(std::array{static_cast<double>(values)...}); };
  for (const Takes* takes : {&motion.train, &motion.validation}) {
    add(takes->size());
    for (const Take& take : *takes) hash_motion(take, hash);
  }
  const MotionLimits& limits = scene.motion.limits;  // of the practice motion
  add(scene.train.seed, scene.motion.seed, scene.motion.train.empty(), limits.acceleration, limits.tilt,
      limits.turn, limits.angular_acceleration);
  if (scene.motion.style != MotionStyle::kGestures) add(scene.motion.style);
  // What a scene can change of a recipe. The rest follows from its name, the body and the revision.
  const Recipe recipe = resolve_recipe(scene.train, body, frame_count(motion.train));
  add(scene.train.recipe, recipe.autoencoder.latent.value_or(0), recipe.basis.vectors,
      recipe.basis.trim.has_value(), recipe.sampling.batch, recipe.loss.kind, recipe.sampling.noise,
      recipe.loss.guidance, recipe.loss.weights, recipe.autoencoder.layers.size());
  if (recipe.integrator.order == 2) hash.add_revision("second order", kSecondOrderRevision);
  if (recipe.coarse) hash.add_revision("coarse body", kCoarseBodyRevision);
  if (body.driver) {  // the model holds their names and axes
    hash.add_revision("skeleton", kSkeletonRevision);
    for (const int joint : body.driver->joints) {
      hash.add(body.driver->puppet.names[joint]);
      hash.add(std::array{body.driver->puppet.bind[joint]});
    }
  }
  hash.add(recipe.autoencoder.layers);
  hash.add(recipe.integrator.layers);
  for (const Schedule& schedule : {recipe.autoencoder.schedule, recipe.integrator.schedule})
    add(schedule.steps, schedule.seconds.value_or(0), schedule.rate);
  if (scene.train.integrator_seed || scene.train.integrator_batch)
    add(scene.train.integrator_seed.value_or(-1), recipe.autoencoder.batch);
  return hash.value();
}

uint64_t autoencoder_key(Scene scene, const Body& body, const MotionPlan& motion) {
  const TrainSettings all = scene.train;
  scene.train = {.recipe = all.recipe,
                 .seed = all.seed,
                 .latent = all.latent,
                 .basis = all.basis,
                 .decoder_layers = all.decoder_layers,
                 .autoencoder_steps = all.autoencoder_steps,
                 .epochs = all.epochs,
                 .seconds = all.seconds,
                 .batch = all.batch,
                 .rate = all.rate,
                 .draft = all.draft};
  return training_key(scene, body, motion);
}

}  // namespace lissom
