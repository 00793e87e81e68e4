#pragma once

#include "host/outfit/outfit.h"

namespace lissom {

/// A part's simulated vertices that are not attached, in the bind pose.
struct FreePlaces {
  Points places;
  Eigen::ArrayXd travels;     // m that each can move
  Eigen::ArrayXd clearances;  // m that each must start outside a capsule; may be negative
};

/// Capsules for the joints whose skin the part can reach, at most 16: a VRM's own, and fitted ones for its
/// other joints. Each is shrunk until the part starts clear of it. A VRM's planes and inside
/// colliders are among them.
std::vector<ColliderSettings> fit_capsules(const Outfit& outfit, const FreePlaces& free);

}  // namespace lissom
