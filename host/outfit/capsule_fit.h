#pragma once

#include "host/outfit/outfit.h"

namespace lissom {

/// Capsules for the joints whose skin the part can reach, at most 16: a VRM's own, and fitted ones for its
/// other joints. Each is shrunk until the part's `free` places are `clearance` outside it.
std::vector<ColliderSettings> fit_capsules(const Outfit& outfit, const Points& free, double leash,
                                           double clearance);

}  // namespace lissom
