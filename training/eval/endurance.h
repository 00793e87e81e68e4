#pragma once

#include <lissom/lissom.hpp>

#include "datasets/motion_plan.h"
#include "host/body/body.h"

namespace lissom {

/// Distances are shares of the object's size.
struct Endurance {
  size_t frames = 0;
  bool finite = true;
  double largest_displacement = 0;  // of any vertex from its place in the mesh
  double largest_strand_strain = 0;
  double rest_error = 0;  // the farthest vertex from the simulated rest pose, 20 s after the driver stops
  bool asleep = false;    // by then
};

/// Plays endless variations of `takes` while any controls jump and sweep, then stops the driver.
Endurance measure_endurance(const Model& model, const Body& body, const SimulationSettings& settings,
                            const Takes& takes, size_t frames, const Monitor& monitor = {});

}  // namespace lissom
