#pragma once

#include "host/asset/embedding.h"

namespace lissom {

/// Fills the surface, or that of a solid, with tets on at most `budget` vertices, and embeds it in them. A
/// separate part with none of the `held` vertices would fall, so it gets no tets and rides on the nearest
/// part that has. Empty if no mesh fits the budget.
std::optional<Proxy> tetrahedralize(const Mesh& surface, const std::vector<bool>& held, int budget);

}  // namespace lissom
