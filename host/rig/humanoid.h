#pragma once

#include <map>

#include "host/rig/hierarchy.h"

namespace lissom {

/// A node for each role that is filled.
using Humanoid = std::map<std::string, int>;

/// VRM's names for the bones of the trunk and limbs, such as "hips" and "leftUpperLeg". Fingers and the face
/// carry nothing that swings.
const std::vector<std::string>& humanoid_roles();
bool is_humanoid_role(const std::string& name);

/// From the names that VRM, Mixamo, Rigify and Unreal use, and from the hierarchy. `joints` are nodes,
/// parents first. Empty unless hips, a head, two arms and two legs are found.
Humanoid guess_humanoid(const NodeHierarchy& hierarchy, const std::vector<int>& joints);

}  // namespace lissom
