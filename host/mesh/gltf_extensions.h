#pragma once

#include <algorithm>
#include <array>
#include <string_view>

namespace lissom {

inline constexpr const char* kDracoExtension = "KHR_draco_mesh_compression";
inline constexpr std::array kMeshoptExtensions{"EXT_meshopt_compression", "KHR_meshopt_compression"};
inline constexpr const char* kInstancingExtension = "EXT_mesh_gpu_instancing";
inline constexpr const char* kQuantizationExtension = "KHR_mesh_quantization";

/// Whether reading or an export replaces it by plain data.
inline bool is_decoded_extension(std::string_view name) {
  return std::ranges::count(
             std::array{kDracoExtension, kMeshoptExtensions[0], kMeshoptExtensions[1], kInstancingExtension},
             name) > 0;
}

/// Whether a file may require it. Those that only change how it looks are passed on to exports.
inline bool is_known_extension(std::string_view name) {
  constexpr std::array kFamilies{"KHR_materials_", "EXT_materials_", "KHR_texture_",
                                 "EXT_texture_",   "MSFT_texture_",  "KHR_lights_",
                                 "EXT_lights_",    "KHR_xmp",        "VRM"};
  return is_decoded_extension(name) || name == kQuantizationExtension ||
         std::ranges::any_of(kFamilies, [&](const char* start) { return name.starts_with(start); });
}

}  // namespace lissom
