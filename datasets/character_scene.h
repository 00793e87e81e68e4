#pragma once

#include <functional>

#include "host/base/monitor.h"
#include "host/scene/scene.h"

namespace lissom {

/// What the user asks `init` for.
struct CharacterRequest {
  std::filesystem::path mesh;
  std::filesystem::path wearer;  // if `mesh` is a garment
  std::vector<std::string> parts, bones;
  std::vector<std::filesystem::path> library;
  std::optional<MeshKind> kind;
  double character_scale = 1;
};

/// The text of a commented scene, with a likely kind, material, attachment, leash and colliders. `name_of`
/// gives a file's path as the scene should. Throws InputError.
std::string character_scene(const CharacterRequest& request,
                            const std::function<std::string(const std::filesystem::path&)>& name_of,
                            const Monitor& monitor = {});

}  // namespace lissom
