#pragma once

#include "host/base/monitor.h"
#include "host/body/body.h"

namespace lissom {

/// Reads the scene's mesh, repairs or replaces it as rest.notes says, and checks that it can be simulated.
/// Each check comes before the long work that it would waste. Throws InputError and Cancelled.
Body make_body(const Scene& scene, const Monitor& monitor = {});
Body make_body(const Scene& scene, Mesh mesh, const Monitor& monitor = {});

}  // namespace lissom
