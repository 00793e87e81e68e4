#pragma once

#include "deploy/format/archive.h"

namespace lissom {

inline void require(bool holds, const char* what) {
  if (!holds) throw FormatError(std::string("is not a consistent model: bad ") + what);
}

}  // namespace lissom
