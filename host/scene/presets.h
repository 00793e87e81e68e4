#pragma once

#include "host/scene/scene.h"

namespace lissom {

/// Of a material that is no preset.
inline constexpr double kUsualDamping = 0.1;

/// Named materials, as docs/assets.md lists them. A fabric's values are effective ones: together they give
/// its weight per area, its stretch and its drape. A strand stands for a clump of fibres.
inline std::vector<std::pair<std::string, Material>> material_presets() {
  return {{"auto", {.poisson = 0.3, .density = 1000, .damping = 0.15}},     // see fit_material()
          {"springy", {.poisson = 0.3, .density = 1000, .damping = 0.15}},  // see make_springy()
          {"jelly", {.young = 2e4, .poisson = 0.45, .density = 1050, .damping = 0.05}},
          {"flesh", {.young = 1e5, .poisson = 0.45, .density = 1000, .damping = 0.15}},
          {"foam", {.young = 1e5, .poisson = 0.2, .density = 80, .damping = 0.2}},
          {"silicone", {.young = 5e5, .poisson = 0.47, .density = 1100, .damping = 0.08}},
          {"rubber",
           {.young = 2e6,
            .poisson = 0.47,
            .density = 1100,
            .thickness = 0.002,
            .radius = 0.002,
            .damping = 0.06}},
          {"cotton", {.young = 7e4, .density = 100, .thickness = 0.002, .damping = 0.2}},
          {"denim", {.young = 1.2e5, .density = 125, .thickness = 0.0035, .damping = 0.15}},
          {"leather", {.young = 2e7, .density = 860, .thickness = 0.003, .damping = 0.15}},
          {"hair", {.young = 4e7, .density = 1320, .radius = 0.0007, .damping = 0.15}},
          {"rope", {.young = 5e6, .density = 700, .radius = 0.004, .damping = 0.1}}};
}

}  // namespace lissom
