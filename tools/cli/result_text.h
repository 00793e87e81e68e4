#pragma once

#include "training/run/json.h"

namespace lissom {

/// A result as "name value" lines. Nested names are joined with dots.
std::string result_text(Json result);

}  // namespace lissom
