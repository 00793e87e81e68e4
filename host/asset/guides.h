#pragma once

#include "host/asset/embedding.h"

namespace lissom {

/// Picks strands that are spread over the groom and resamples them evenly, on at most `budget` vertices in
/// all. Every strand then follows the three that it most resembles and keeps its segment lengths. Its `held`
/// vertices ride with the driver. Empty if no strand is long and smooth enough to guide.
std::optional<Proxy> choose_guides(const Mesh& groom, const std::vector<bool>& held, int budget);

}  // namespace lissom
