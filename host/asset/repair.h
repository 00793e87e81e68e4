#pragma once

#include "host/asset/embedding.h"

namespace lissom {

/// For each vertex, the lowest one of a tet or triangle that it coincides with, to a millionth of the mesh's
/// size.
std::vector<int> find_twins(const Mesh& mesh);

/// The mesh without what is harmless to its owner but not to a simulator: seam duplicates if `weld`, doubled
/// and collapsed faces, segments of no length and higher-order nodes. The proxy's notes say what was found.
Proxy repair(Mesh mesh, bool weld);

}  // namespace lissom
