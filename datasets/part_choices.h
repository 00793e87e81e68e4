#pragma once

#include "host/rig/character.h"

namespace lissom {

/// What `init` could be told to simulate on a character.
struct PartChoices {
  std::vector<std::string> parts, materials;
  /// Those whose names say hair, cape, skirt, tail or the like. A bone is the root of its chain.
  std::vector<std::string> suggested_parts, suggested_bones;
};

PartChoices part_choices(const Character& character);

bool names_hair(const std::string& name);

}  // namespace lissom
