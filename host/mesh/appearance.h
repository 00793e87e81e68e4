#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

namespace lissom {

using Uv = std::array<float, 2>;      // origin at the image's bottom left
using Colour = std::array<float, 4>;  // linear red, green, blue and opacity

inline constexpr Colour kWhite{1, 1, 1, 1};
inline constexpr size_t kMaxAttributeSets = 16;  // of UVs, and of colours

struct SurfaceMaterial {
  std::string name;
  Colour colour = kWhite;
  std::string texture;                                  // the bytes of an image file
  size_t uv_set = 0;                                    // of that
  std::array<float, 6> uv_transform{1, 0, 0, 0, 1, 0};  // two rows, which take u, v and 1 to the image
};

/// How a mesh looks. Only exports use it. Each set is complete, and so is any other array that is not empty.
struct Appearance {
  std::vector<std::vector<Uv>> uv_sets;          // each per triangle corner
  std::vector<std::vector<Colour>> colour_sets;  // each per vertex
  std::vector<int> triangle_materials;           // -1 for none
  std::vector<SurfaceMaterial> materials;
  std::filesystem::path gltf_file;  // if set, it holds the same materials in full

  /// Adds that of a mesh whose vertices and triangles come after that many. Its materials are the same, and
  /// it ends at the totals.
  void append(const Appearance& next, size_t vertices_before, size_t triangles_before, size_t vertices,
              size_t triangles);
  /// For those of the mesh's vertices and triangles.
  Appearance excerpt(const std::vector<int>& vertices, const std::vector<int>& triangles) const;
};

/// The materials of an OBJ's library. What cannot be read is left out and named in `notes`.
std::vector<SurfaceMaterial> read_material_library(const std::filesystem::path& path,
                                                   std::vector<std::string>& notes);

/// The image's bytes. Empty, with a note, unless it is a readable PNG or JPEG, which glTF's core is limited
/// to.
std::string read_texture(const std::filesystem::path& path, std::vector<std::string>& notes);

/// What follows "image/" in its media type, for those that glTF and its extensions take. Else empty.
std::string image_format(std::string_view bytes);
/// PNG or JPEG.
bool is_core_image(std::string_view bytes);

}  // namespace lissom
