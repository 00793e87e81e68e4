#pragma once

#include "host/base/monitor.h"
#include "host/body/body.h"

namespace lissom {

struct Outfit;

/// Repairs or replaces the mesh as rest.notes says, and checks that it can be simulated. Each check comes
/// before the long work that it would waste. Throws InputError and Cancelled.
Body make_body(const Scene& scene, Mesh mesh, const Monitor& monitor = {});

/// The same for a part of a character.
Body make_body(const Scene& scene, const Outfit& outfit, const Monitor& monitor = {});

/// Only the mesh that is simulated for it, and which of its vertices are attached.
Body outline_body(const Scene& scene, const Outfit& outfit);

/// The same as make_body(), for the scene's own mesh or outfit. If the scene leaves its time step open, this
/// sets it from the body's frequencies.
Body prepare_body(Scene& scene, const Monitor& monitor = {});
Body prepare_body(Scene& scene, const Outfit& outfit, const Monitor& monitor = {});

}  // namespace lissom
