#pragma once

#include "host/outfit/skinned_mesh.h"

namespace lissom {

/// The vertices by which each piece of a part hangs on its wearer: its seam if it has one, and otherwise
/// where it is nearest to the wearer. A sheet that lies along the body hangs by its top.
std::vector<bool> find_hold(const Mesh& part, const std::vector<bool>& seam, const SkinnedMesh& wearer);

}  // namespace lissom
