#pragma once

#include "host/scene/scene.h"

namespace lissom {

/// Named materials, as docs/assets.md lists them. A fabric's values are effective ones: together they give
/// its weight per area, its stretch and its drape. A strand stands for a clump of fibres.
inline const std::vector<std::pair<std::string, Material>>& material_presets() {
  static const std::vector<std::pair<std::string, Material>> kPresets{
      {"auto", {.poisson = 0.3, .density = 1000}},  // see fit_material()
      {"jelly", {.young = 2e4, .poisson = 0.45, .density = 1050}},
      {"flesh", {.young = 1e5, .poisson = 0.45, .density = 1000}},
      {"foam", {.young = 1e5, .poisson = 0.2, .density = 80}},
      {"silicone", {.young = 5e5, .poisson = 0.47, .density = 1100}},
      {"rubber", {.young = 2e6, .poisson = 0.47, .density = 1100, .thickness = 0.002, .radius = 0.002}},
      {"cotton", {.young = 1.2e4, .density = 40, .thickness = 0.005}},
      {"denim", {.young = 2.7e4, .density = 55, .thickness = 0.008}},
      {"leather", {.young = 2e7, .density = 860, .thickness = 0.003}},
      {"hair", {.young = 4e7, .density = 1320, .radius = 0.0007}},
      {"rope", {.young = 5e6, .density = 700, .radius = 0.004}}};
  return kPresets;
}

}  // namespace lissom
