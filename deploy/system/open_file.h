#pragma once

#include <cstdio>

namespace lissom {

/// `path` is UTF-8, on Windows too. Null if the file cannot be opened. Throws std::bad_alloc.
std::FILE* open_for_reading(const char* path);

}  // namespace lissom
