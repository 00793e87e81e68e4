#pragma once

#include "datasets/character_scene.h"
#include "host/outfit/outfit.h"

namespace lissom {

/// Whether a shell should drape, or else keep its modelled shape.
bool is_cloth(const CharacterRequest& request, const Outfit& outfit);

// A scene's tables for each of those.
std::string cloth_text(const Mesh& mesh);
std::string springy_text(MeshKind kind);

}  // namespace lissom
