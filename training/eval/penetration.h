#pragma once

#include "deploy/tools/player.h"
#include "training/eval/quality.h"

namespace lissom {

/// How far the user's vertices get into the colliders.
struct Penetration {
  double share_clear = 1;  // of vertex-frames that are outside, or less than 2 mm inside
  double deepest = 0;      // m
};

/// Of the model's rollout, and of the simulation. The body must have obstacles.
Penetration measure_penetration(const Model& model, const Body& body, const Takes& takes,
                                LastPass pass = LastPass::kNone);
Penetration measure_penetration(const Body& body, const Takes& takes);

}  // namespace lissom
