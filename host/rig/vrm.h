#pragma once

#include "host/mesh/gltf_file.h"
#include "host/rig/rig_file.h"

namespace lissom {

/// From the extensions of VRM 0.x, VRM 1.0 or VRMA; empty for any other glTF. Throws InputError.
Avatar read_avatar(const GltfFile& file);

}  // namespace lissom
