#include "host/mesh/appearance.h"

#include <algorithm>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/mesh/token_reader.h"

namespace lissom {
namespace {

template <class Value>
void append_sets(std::vector<std::vector<Value>>& sets, const std::vector<std::vector<Value>>& next,
                 size_t before, size_t total, const Value& missing) {
  sets.resize(std::max(sets.size(), next.size()));
  for (size_t i = 0; i < sets.size(); ++i) {
    sets[i].resize(before, missing);
    if (i < next.size()) sets[i].insert(sets[i].end(), next[i].begin(), next[i].end());
    sets[i].resize(total, missing);
  }
}

template <class Value>
std::vector<Value> picked(const std::vector<Value>& values, const std::vector<int>& items, size_t each) {
  std::vector<Value> result;
  for (size_t i = 0; !values.empty() && i < items.size(); ++i)
    std::copy_n(&values[each * items[i]], each, std::back_inserter(result));
  return result;
}

/// Missing values repeat the first, as in `Kd 0.5`.
void read_diffuse(TokenReader& reader, Colour& colour) {
  for (size_t i = 0; i < 3; ++i)
    colour[i] = i == 0 || reader.line_has_more() ? static_cast<float>(reader.number("a colour")) : colour[0];
}

}  // namespace

void Appearance::append(const Appearance& next, size_t vertices_before, size_t triangles_before,
                        size_t vertices, size_t triangles) {
  append_sets(uv_sets, next.uv_sets, 3 * triangles_before, 3 * triangles, Uv{});
  append_sets(colour_sets, next.colour_sets, vertices_before, vertices, kWhite);
  triangle_materials.insert(triangle_materials.end(), next.triangle_materials.begin(),
                            next.triangle_materials.end());
  triangle_materials.resize(triangles, -1);
}

Appearance Appearance::excerpt(const std::vector<int>& vertices, const std::vector<int>& triangles) const {
  Appearance part{.triangle_materials = picked(triangle_materials, triangles, 1),
                  .materials = materials,
                  .gltf_file = gltf_file};
  for (const std::vector<Uv>& set : uv_sets) part.uv_sets.push_back(picked(set, triangles, 3));
  for (const std::vector<Colour>& set : colour_sets) part.colour_sets.push_back(picked(set, vertices, 1));
  while (!part.colour_sets.empty() &&
         std::ranges::count(part.colour_sets.back(), kWhite) == std::ssize(vertices))
    part.colour_sets.pop_back();
  return part;
}

std::string image_format(std::string_view bytes) {
  const auto has = [&](size_t at, std::string_view mark) {
    return bytes.size() >= at && bytes.substr(at).starts_with(mark);
  };
  if (has(0, "\x89PNG")) return "png";
  if (has(0, "\xFF\xD8\xFF")) return "jpeg";
  if (has(0, "RIFF") && has(8, "WEBP")) return "webp";
  if (has(1, "KTX 20")) return "ktx2";
  if (has(4, "ftypavif")) return "avif";
  return has(0, "DDS ") ? "vnd-ms.dds" : "";
}

bool is_core_image(std::string_view bytes) {
  return image_format(bytes) == "png" || image_format(bytes) == "jpeg";
}

std::string read_texture(const std::filesystem::path& path, std::vector<std::string>& notes) {
  try {
    if (!is_core_image(read_file(path, 4))) throw InputError(path, "is not a PNG or JPEG image");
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
        if (word == "kd") read_diffuse(reader, material.colour);
        if (word == "d" && !reader.accept("-halo"))
          material.colour[3] = static_cast<float>(reader.number("an opacity"));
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
