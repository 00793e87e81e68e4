#pragma once

#include "host/body/body.h"

namespace lissom {

/// Fills in what `preset = "auto"` leaves open, so that the body swings visibly but keeps its form at any
/// size. The body needs its kind, rest mesh and attachment.
Material fit_material(const Scene& scene, const Body& body);

/// Sets the material of a body that is to keep its modelled shape and sway about it, as ears, tails and
/// sculpted hair do. Each piece gets a stiffness of its own, so that small and large ones all move.
void make_springy(const Scene& scene, Body& body);

}  // namespace lissom
