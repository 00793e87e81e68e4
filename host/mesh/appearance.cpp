#include "host/mesh/appearance.h"

#include <algorithm>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/mesh/token_reader.h"

namespace lissom {

std::string image_format(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) return "png";
  return bytes.starts_with("\xFF\xD8\xFF") ? "jpeg" : "";
}

std::string read_texture(const std::filesystem::path& path, std::vector<std::string>& notes) {
  try {
    if (image_format(read_file(path, 4)).empty()) throw InputError(path, "is not a PNG or JPEG image");
    return read_file(path);
  } catch (const InputError& error) {
    notes.push_back(std::string("exports will lack a texture: ") + error.what());
    return {};
  }
}

std::vector<SurfaceMaterial> read_material_library(const std::filesystem::path& path,
                                                   std::vector<std::string>& notes) {
  std::vector<SurfaceMaterial> materials;
  try {
    TokenReader reader(path);
    for (std::string word = reader.keyword(); !word.empty(); word = reader.keyword()) {
      if (word == "newmtl") materials.push_back({std::string(reader.rest_of_line())});
      if (!materials.empty()) {
        SurfaceMaterial& material = materials.back();
        if (word == "kd") Eigen::Vector3f::Map(material.colour.data()) = reader.point().cast<float>();
        if (word == "d") material.colour[3] = static_cast<float>(reader.number("an opacity"));
        if (word == "map_kd") {
          std::string name(reader.rest_of_line());
          if (name.starts_with('-')) name = std::string(words(name).back());  // after its options
          std::ranges::replace(name, '\\', '/');
          material.texture = read_texture(path.parent_path() / name, notes);
        }
      }
      reader.skip_line();
    }
  } catch (const InputError& error) {
    notes.push_back(std::string("exports will lack materials: ") + error.what());
  }
  return materials;
}

}  // namespace lissom
