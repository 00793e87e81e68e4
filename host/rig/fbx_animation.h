#pragma once

#include <memory>

#include "host/mesh/fbx_file.h"
#include "host/rig/hierarchy.h"

namespace lissom {

/// One for each stack that moves a node, with its layers blended. Each starts at 0 s.
std::vector<Animation> fbx_animations(const std::shared_ptr<const FbxFile>& file);

}  // namespace lissom
