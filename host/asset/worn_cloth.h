#pragma once

#include "host/asset/embedding.h"

namespace lissom {

/// A character's cloth is made to be drawn, not simulated. This keeps one side of a `repaired` mesh, and
/// divides the triangles of each piece that is too coarse to fold, while the budget of vertices lasts.
Proxy fit_worn_cloth(Proxy repaired, int budget);

}  // namespace lissom
