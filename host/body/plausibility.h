#pragma once

#include "host/body/body.h"

namespace lissom {

/// What suggests a wrong unit or material, given the body's pose at rest under gravity.
std::vector<std::string> plausibility_warnings(const Body& body, const Points& settled);

}  // namespace lissom
