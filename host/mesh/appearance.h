#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

namespace lissom {

using Uv = std::array<float, 2>;      // origin at the image's bottom left
using Colour = std::array<float, 4>;  // linear red, green, blue and opacity

struct SurfaceMaterial {
  std::string name;
  Colour colour{1, 1, 1, 1};
  std::string texture;  // the bytes of a PNG or JPEG file
};

/// How a mesh looks. Only exports use it. Each array is either empty or complete.
struct Appearance {
  std::vector<Uv> uvs;                  // per triangle corner
  std::vector<Colour> colours;          // per vertex
  std::vector<int> triangle_materials;  // -1 for none
  std::vector<SurfaceMaterial> materials;
  std::filesystem::path gltf_file;  // if set, it holds the same materials in full
};

/// The materials of an OBJ's library. What cannot be read is left out and named in `notes`.
std::vector<SurfaceMaterial> read_material_library(const std::filesystem::path& path,
                                                   std::vector<std::string>& notes);

/// The image's bytes. Empty, with a note, unless it is a readable PNG or JPEG.
std::string read_texture(const std::filesystem::path& path, std::vector<std::string>& notes);

/// "png", "jpeg", or empty for anything else.
std::string image_format(std::string_view bytes);

}  // namespace lissom
