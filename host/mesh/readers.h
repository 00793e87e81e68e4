#pragma once

#include "host/mesh/mesh.h"

namespace lissom {

/// `path` is either file of the .node and .ele pair.
Mesh read_tetgen(const std::filesystem::path& path);
Mesh read_medit(const std::filesystem::path& path);
Mesh read_obj(const std::filesystem::path& path);

}  // namespace lissom
