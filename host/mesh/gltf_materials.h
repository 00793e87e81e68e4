#pragma once

#include <tiny_gltf.h>

namespace lissom {

/// With their textures, samplers and images, all renumbered to follow those that `to` has. The images still
/// hold their own bytes.
void append_materials(tinygltf::Model from, tinygltf::Model& to);

}  // namespace lissom
