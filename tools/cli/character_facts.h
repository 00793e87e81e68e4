#pragma once

#include "host/rig/character.h"
#include "training/run/json.h"

namespace lissom {

/// Its parts, joints and clips, and a VRM's spring chains and colliders. Throws InputError.
Json character_facts(const Character& character);

}  // namespace lissom
