#pragma once

#include "host/body/damping.h"

namespace lissom {

/// Of shear waves in a solid, m^2/s^2.
inline double squared_wave_speed(const Body& body) {
  return body.material.young / (2 * (1 + body.material.poisson) * body.material.density);
}

/// Hz: the substeps that a coarse body needs to follow the shear waves of the solid's slow motion.
inline double coarse_substep_rate(const Body& body) {
  const double frequency = std::sqrt(body.controls.stiffness[1] * squared_wave_speed(body) *
                                     squared_wavenumber(body, body.vibration->mode));
  return 6 * frequency;
}

/// Whether a few nodes and cells can stand in for it, at substeps that playback can afford. They know no
/// colliders. Keys that shape a network, and the potential, ask for a network instead.
inline bool suits_coarse_body(const TrainSettings& settings, const Body& body) {
  constexpr double kMostSubsteps = 720;  // Hz
  return settings.recipe == RecipeName::kDefault && settings.converged_takes && !settings.shapes_networks() &&
         body.kind == MeshKind::kSolid && !body.rigging && !body.contact && body.vibration &&
         coarse_substep_rate(body) <= kMostSubsteps;
}

}  // namespace lissom
