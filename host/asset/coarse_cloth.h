#pragma once

#include "host/asset/embedding.h"

namespace lissom {

/// Replaces a repaired sheet by even triangles on at most `budget` of its vertices, and embeds the user's
/// mesh in them. The user's `held` vertices ride with the driver. Empty if so few vertices leave no triangle.
std::optional<Proxy> coarsen_cloth(const Proxy& fine, const std::vector<bool>& held, int budget);

}  // namespace lissom
