#pragma once

#include "host/base/monitor.h"
#include "host/body/body.h"

namespace lissom {

/// Fills in what `preset = "auto"` leaves open, so that the body swings visibly but keeps its form at any
/// size. The body needs its kind, rest mesh and attachment.
Material fit_material(const Scene& scene, const Body& body, const Monitor& monitor);

}  // namespace lissom
