#pragma once

#include "host/scene/scene.h"

namespace lissom {

/// With its `size`, if it has one, turned into a scale for a mesh with these positions.
MeshSettings with_scale(MeshSettings settings, const Points& positions);

/// Scale, rotation and origin, applied to a mesh as read.
Points placed(const MeshSettings& settings, const Points& positions);

}  // namespace lissom
