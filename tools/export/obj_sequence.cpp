#include <fmt/format.h>

#include <span>

#include "deploy/io/files.h"
#include "host/driver/frame.h"
#include "tools/export/rollout_export.h"

namespace lissom {
namespace {

/// As one word, which OBJ needs.
std::string obj_word(std::string name) {
  std::ranges::replace_if(
      name, [](char c) { return static_cast<uint8_t>(c) <= ' ' || c == '#' || c == '\\'; }, '_');
  return name;
}

std::string material_name(const Appearance& appearance, int index) {
  if (index < 0) return "none";
  const std::string& name = appearance.materials[index].name;
  const bool unique =
      !name.empty() && std::ranges::count(appearance.materials, name, &SurfaceMaterial::name) == 1;
  return obj_word(unique ? name : fmt::format("{}_{}", name, index));
}

void write_material_library(const std::filesystem::path& folder, const std::string& stem,
                            const Appearance& appearance) {
  std::string text;
  for (int i = 0; i < std::ssize(appearance.materials); ++i) {
    const Colour& colour = appearance.materials[i].colour;
    const std::string& texture = appearance.materials[i].texture;
    text += fmt::format("newmtl {}\nKd {} {} {}\nd {}\n", material_name(appearance, i), colour[0], colour[1],
                        colour[2], colour[3]);
    if (image_format(texture).empty()) continue;
    const std::string image = fmt::format("{}_texture{}.{}", stem, i, image_format(texture));
    write_file(folder / image, texture);
    text += "map_Kd " + image + "\n";
  }
  write_file(folder / (stem + ".mtl"), text);
}

/// OBJ has one set of UVs and no transform, so each corner gets those that its colour texture is read at.
Uv texture_uv(const Appearance& appearance, size_t corner) {
  const int index = appearance.triangle_materials.empty() ? -1 : appearance.triangle_materials[corner / 3];
  if (index < 0) return appearance.uv_sets[0][corner];
  const SurfaceMaterial& material = appearance.materials[index];
  const auto [u, v] = appearance.uv_sets[std::min(material.uv_set, appearance.uv_sets.size() - 1)][corner];
  const std::array<float, 6>& m = material.uv_transform;
  return {m[0] * u + m[1] * v + m[2], m[3] * u + m[4] * v + m[5]};
}

/// Everything after the vertices, which is the same in each frame.
std::string obj_elements(const Mesh& mesh) {
  const Appearance& appearance = mesh.appearance;
  std::string text;
  const bool has_uvs = !appearance.uv_sets.empty();
  for (size_t corner = 0; has_uvs && corner < appearance.uv_sets[0].size(); ++corner)
    text += fmt::format("vt {}\n", fmt::join(texture_uv(appearance, corner), " "));
  int material = -1;
  const std::vector<Face> faces = surface_triangles(mesh);
  for (size_t i = 0; i < faces.size(); ++i) {
    if (!appearance.triangle_materials.empty() && appearance.triangle_materials[i] != material)
      text += "usemtl " + material_name(appearance, material = appearance.triangle_materials[i]) + "\n";
    text += "f";
    for (size_t k = 0; k < 3; ++k)
      text += !has_uvs ? fmt::format(" {}", faces[i][k] + 1)
                       : fmt::format(" {}/{}", faces[i][k] + 1, 3 * i + k + 1);
    text += "\n";
  }
  for (const std::vector<int>& strand : mesh.strands) {
    text += "l";
    for (const int vertex : strand) text += fmt::format(" {}", vertex + 1);
    text += "\n";
  }
  return text;
}

}  // namespace

void write_obj_sequence(const std::filesystem::path& path, const Mesh& mesh, const Take& take) {
  const bool has_materials = !mesh.appearance.materials.empty();
  const std::string stem = path.stem().string();
  if (has_materials) write_material_library(path.parent_path(), obj_word(stem), mesh.appearance);
  const std::string elements = obj_elements(mesh);
  const size_t digits = std::max<size_t>(4, std::to_string(take.poses.size() - 1).size());
  for (int frame = 0; frame < std::ssize(take.poses); ++frame) {
    std::string text = has_materials ? "mtllib " + obj_word(stem) + ".mtl\n" : "";
    const Points world = to_world(frame_points(take, frame), take.poses[frame]);
    const std::vector<std::vector<Colour>>& colours = mesh.appearance.colour_sets;
    for (int v = 0; v < world.cols(); ++v) {
      text += fmt::format("v {:.6f}", fmt::join(world.col(v), " "));
      text += colours.empty() ? "\n"
                              : fmt::format(" {:.4g}\n", fmt::join(std::span(colours[0][v]).first(3), " "));
    }
    write_file(path.parent_path() / fmt::format("{}_{:0{}}.obj", stem, frame, digits), text + elements);
  }
}

}  // namespace lissom
