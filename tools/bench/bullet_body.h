#pragma once

#include "tools/bench/peer.h"

namespace lissom {

struct BulletEffort {
  int substeps;    // in a frame
  int iterations;  // of the position solver
};

std::vector<Knob> usual_bullet_knobs();

/// Bullet's btSoftBody on the body's own mesh, with kinematic capsules. Bullet has no leash, so it is given
/// one between substeps. Keeps a reference to `body`.
std::unique_ptr<Peer> make_bullet_body(const Body& body, const BulletEffort& effort,
                                       const std::vector<Knob>& knobs);

}  // namespace lissom
