#pragma once

#include "datasets/motion_plan.h"
#include "host/batch/take_simulator.h"
#include "host/motion/generate.h"
#include "tests/support/bodies.h"

namespace lissom {

inline Specimen with_default_physics(Specimen specimen, double damping = 0.1) {
  Scene& scene = specimen.scene;
  scene.material.model.clear();
  scene.material.damping = damping;
  scene.material.bending = Bending::kPlate;
  scene.simulation.integrator = Integrator::kVerlet;
  specimen.body = make_body(scene, specimen.body.rest);
  return specimen;
}

inline Take game_take(const Specimen& specimen, uint32_t seed, size_t frames) {
  Random random(seed, 0);
  return {"clip " + std::to_string(seed),
          generate_game_motion(specimen.scene.simulation.step, frames, random)};
}

inline Takes simulated_together(const Specimen& specimen, Takes takes,
                                const BatchBackend& backend = simd_backend(), const Monitor& monitor = {}) {
  std::vector<Take*> all;
  all.reserve(takes.size());
  for (Take& take : takes) all.push_back(&take);
  TakeSimulator(specimen.body, specimen.scene.simulation, monitor, backend).run(all);
  return takes;
}

inline Frames simulated(const Specimen& specimen, const Take& take) {
  return simulated_together(specimen, {take}).front().frames;
}

/// The SIMD lanes, driven as a GPU is.
inline BatchBackend lanes_as_device() {
  BatchBackend backend = simd_backend(32);
  backend.on_device = true;
  return backend;
}

/// Over the reference's own distance from its mean pose.
inline double relative_distance(const Frames& frames, const Frames& reference) {
  if (frames.size() != reference.size()) return INFINITY;
  return (frames - reference).norm() / (reference.colwise() - reference.rowwise().mean()).norm();
}

}  // namespace lissom
