#pragma once

#include <map>
#include <string>
#include <vector>

namespace lissom {

/// For some humanoid roles, the names that their joint may have. The first that a rig has is taken.
using BoneMap = std::map<std::string, std::vector<std::string>>;

}  // namespace lissom
