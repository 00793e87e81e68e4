#pragma once

#include "host/body/body.h"

namespace lissom {

/// Fills in the body's elements and masses from its rest mesh and material. Throws InputError on a degenerate
/// element.
void add_elements(Body& body, const Scene& scene);

}  // namespace lissom
