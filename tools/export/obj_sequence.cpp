#include <fmt/format.h>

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
    const auto& [name, colour, texture] = appearance.materials[i];
    text += fmt::format("newmtl {}\nKd {} {} {}\nd {}\n", material_name(appearance, i), colour[0], colour[1],
                        colour[2], colour[3]);
    if (image_format(texture).empty()) continue;
    const std::string image = fmt::format("{}_texture{}.{}", stem, i, image_format(texture));
    write_file(folder / image, texture);
    text += "map_Kd " + image + "\n";
  }
  write_file(folder / (stem + ".mtl"), text);
}

/// Everything after the vertices, which is the same in each frame.
std::string obj_elements(const Mesh& mesh) {
  const Appearance& appearance = mesh.appearance;
  std::string text;
  for (const auto& [u, v] : appearance.uvs) text += fmt::format("vt {} {}\n", u, v);
  int material = -1;
  const std::vector<Face> faces = surface_triangles(mesh);
  for (size_t i = 0; i < faces.size(); ++i) {
    if (!appearance.triangle_materials.empty() && appearance.triangle_materials[i] != material)
      text += "usemtl " + material_name(appearance, material = appearance.triangle_materials[i]) + "\n";
    text += "f";
    for (size_t k = 0; k < 3; ++k)
      text += appearance.uvs.empty() ? fmt::format(" {}", faces[i][k] + 1)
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
    for (const auto& p : world.colwise())
      text += fmt::format("v {:.6f} {:.6f} {:.6f}\n", p.x(), p.y(), p.z());
    write_file(path.parent_path() / fmt::format("{}_{:0{}}.obj", stem, frame, digits), text + elements);
  }
}

}  // namespace lissom
