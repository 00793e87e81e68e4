#pragma once

#include "host/scene/scene.h"

namespace lissom {

/// Named materials, as docs/assets.md lists them. A fabric's values are effective ones: together they give
/// its weight per area, its stretch and its drape. A strand stands for a clump of fibres.
inline const std::vector<std::pair<std::string, Material>>& material_presets() {
  static const std::vector<std::pair<std::string, Material>> kPresets{
      {"auto", {0, 0.3, 1000, {}, {}}},  // see fit_material()
      {"jelly", {2e4, 0.45, 1050, {}, {}}},
      {"flesh", {1e5, 0.45, 1000, {}, {}}},
      {"foam", {1e5, 0.2, 80, {}, {}}},
      {"silicone", {5e5, 0.47, 1100, {}, {}}},
      {"rubber", {2e6, 0.47, 1100, 0.002, 0.002}},
      {"cotton", {1.2e4, 0.3, 40, 0.005, {}}},
      {"denim", {2.7e4, 0.3, 55, 0.008, {}}},
      {"leather", {2e7, 0.3, 860, 0.003, {}}},
      {"hair", {4e7, 0.3, 1320, {}, 0.0007}},
      {"rope", {5e6, 0.3, 700, {}, 0.004}}};
  return kPresets;
}

}  // namespace lissom
