#pragma once

#include <span>

#include "host/mesh/appearance.h"
#include "host/mesh/gltf_file.h"

namespace lissom {

/// A glTF file's JSON, whose data all goes into one binary buffer. What is not changed is written as it was
/// read.
class GlbWriter {
 public:
  /// With one empty scene.
  GlbWriter();
  /// Begins with all of that file, decompressed, and with its images embedded.
  explicit GlbWriter(const GltfFile& source);

  /// To a top-level list, such as "nodes". Returns its number.
  int append(const std::string& list, nlohmann::json item);
  /// Under that parent, or in the default scene if it is negative. Returns its number.
  int add_node(nlohmann::json node, int parent);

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

  std::string bytes() const;
  /// Throws InputError.
  void write(const std::filesystem::path& path) const;

  nlohmann::json json;

 private:
  int add_view(std::span<const std::byte> bytes, int target);
  void embed_image(std::string_view bytes, nlohmann::json& image);
  void append_materials(const GltfFile& source);

  std::string binary_;
};

}  // namespace lissom
