#pragma once

#include "host/asset/embedding.h"
#include "host/scene/scene.h"

namespace lissom {

/// What to simulate: the mesh itself, repaired, or a coarser one within the scene's budget. Throws
/// InputError.
Proxy choose_proxy(const Scene& scene, MeshKind kind, Mesh mesh, const std::vector<bool>& held);

}  // namespace lissom
