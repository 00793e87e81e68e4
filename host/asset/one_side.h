#pragma once

#include "host/mesh/mesh.h"

namespace lissom {

/// Of its size. A closed shape whose mean thickness is less is cloth.
inline constexpr double kThinSheet = 0.02;

/// Cloth is often modelled with a front, a back and a rim between them, which would part like a pillowcase.
/// These are a welded mesh's triangles without each back and rim, or all of them if it is not made so.
std::vector<Face> one_side_of(const Mesh& mesh);

}  // namespace lissom
