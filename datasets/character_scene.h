#pragma once

#include <functional>
#include "host/base/monitor.h"
#include "host/outfit/outfit.h"
#include "host/rig/character.h"
#include "host/scene/scene.h"

namespace lissom {

/// What the user asks `init` for.
struct CharacterRequest {
  std::filesystem::path mesh;
  std::filesystem::path wearer;  // if `mesh` is a garment
  std::vector<std::string> parts, bones, excluded;
  std::vector<std::filesystem::path> library;
  std::optional<MeshKind> kind;
  double character_scale = 1;
};

/// The text of a commented scene, with a likely kind, material, attachment, leash and colliders. `name_of`
/// gives a file's path as the scene should. Throws InputError.
std::string character_scene(const CharacterRequest& request,
                            const std::function<std::string(const std::filesystem::path&)>& name_of,
                            const Monitor& monitor = {});

/// What `init` could be told to simulate on a character.
struct PartChoices {
  std::vector<std::string> parts, materials;
  /// Those whose names say hair, cape, skirt, tail or the like. A bone is the root of its chain.
  std::vector<std::string> suggested_parts, suggested_bones;
};

PartChoices part_choices(const Character& character);

bool names_hair(const std::string& name);

/// Whether a shell should drape, or else keep its modelled shape.
bool is_cloth(const CharacterRequest& request, const Outfit& outfit);

// A scene's tables for each of those.
std::string cloth_text(const Mesh& mesh);
std::string springy_text(MeshKind kind);

}  // namespace lissom
