#pragma once

#include <span>

#include "host/mesh/appearance.h"
#include "host/mesh/gltf_file.h"

namespace lissom {

/// A glTF model whose data all goes into one binary buffer.
class GlbWriter {
 public:
  GlbWriter();
  /// Begins with all of that file.
  explicit GlbWriter(tinygltf::Model source);

  /// Each returns the accessor. `values` has a column per element; `target` is 0 for animation data.
  int add_floats(const Eigen::MatrixXf& values, int target);
  int add_indices(std::span<const int> indices);
  /// Four for each vertex.
  int add_joints(std::span<const uint16_t> joints);
  /// In the same order, after those that it has. Returns the first one's number. Those from a glTF file keep
  /// all their textures and extensions.
  int add_materials(const Appearance& appearance);
  /// After those that it has. Returns its number.
  int add_material(const SurfaceMaterial& source, bool has_uvs);
  void write(const std::filesystem::path& path);

  tinygltf::Model model;

 private:
  int add_view(std::span<const std::byte> bytes, int target);
  int add_accessor(int view, int component_type, int type, size_t count);
  void embed_image(tinygltf::Image& image);
};

}  // namespace lissom
