#pragma once

#include "host/base/monitor.h"
#include "host/body/body.h"

namespace lissom {

/// Repairs or replaces the mesh as rest.notes says, and checks that it can be simulated. Each check comes
/// before the long work that it would waste. Throws InputError and Cancelled.
Body make_body(const Scene& scene, Mesh mesh, const Monitor& monitor = {});

/// The same for the scene's own mesh. If the scene leaves its time step open, this sets it from the body's
/// frequencies.
Body prepare_body(Scene& scene, const Monitor& monitor = {});

}  // namespace lissom
