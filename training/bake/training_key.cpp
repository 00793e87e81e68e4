#include "training/bake/training_key.h"

#include "host/rig/skeleton.h"
#include "training/plan/plan.h"

namespace lissom {

uint64_t training_key(const TrainingPlan& plan, const Scene& scene, const Body& body,
                      const MotionPlan& motion, const Revisions& revisions) {
  Hash hash = hash_physics(body, scene.simulation, revisions.simulator);
  const auto add = [&](auto... values) { hash.add(std::array{static_cast<double>(values)...}); };
  add(revisions.trainer);
  hash.add(plan_json(plan));
  for (const Takes* takes : {&motion.train, &motion.validation}) {
    add(takes->size());
    for (const Take& take : *takes) hash_motion(take, hash);
  }
  const MotionLimits& limits = scene.motion.limits;  // of the practice motion
  add(scene.motion.seed, scene.motion.style, scene.motion.train.empty(), limits.acceleration, limits.tilt,
      limits.turn, limits.angular_acceleration);
  if (body.driver) {  // the model holds their names and axes
    for (const int joint : body.driver->joints) {
      hash.add(body.driver->skeleton.names[joint]);
      hash.add(std::array{body.driver->skeleton.bind[joint]});
    }
  }
  return hash.value();
}

uint64_t autoencoder_key(TrainingPlan plan, const Scene& scene, const Body& body, const MotionPlan& motion) {
  plan.integrator_seed.reset();
  if (plan.network) plan.network = {.basis = plan.network->basis, .autoencoder = plan.network->autoencoder};
  return training_key(plan, scene, body, motion);
}

}  // namespace lissom
