#pragma once

#include "host/mesh/mesh.h"

namespace lissom {

/// The pairs of triangles that pass through each other and share no vertex.
int count_self_crossings(const Points& positions, const std::vector<Face>& triangles);

}  // namespace lissom
