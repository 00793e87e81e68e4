#pragma once

#include <tiny_gltf.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "host/mesh/node_transform.h"

namespace lissom {

/// A glTF, GLB or VRM file, with the checks that tinygltf leaves to its caller. Faults throw InputError.
class GltfFile {
 public:
  /// Meshes are decompressed, and images are kept as the bytes of their files.
  explicit GltfFile(const std::filesystem::path& path);
  /// From the bytes that such a file would hold.
  GltfFile(std::filesystem::path path, std::string bytes);

  /// One column for each element of that accessor, which must have `components` values, or 0 for any.
  Eigen::MatrixXd values(int index, int components) const;
  NodeTransform local(int index) const;
  /// Negative for a root.
  int parent(int node) const { return at(parents_, node, "node"); }
  /// The node's ancestors, outermost first, and then itself.
  std::vector<int> lineage(int node) const;
  Eigen::Affine3d world(int node) const;

  template <class Item>
  const Item& at(const std::vector<Item>& items, int index, const char* what) const {
    if (index < 0 || index >= std::ssize(items))
      fail(std::string("refers to a missing ") + what + ", number " + std::to_string(index));
    return items[index];
  }
  const std::filesystem::path& path() const { return path_; }
  [[noreturn]] void fail(const std::string& cause) const;

  tinygltf::Model model;
  nlohmann::json json;  // the same with nothing left out, for exports
  std::vector<std::string> notes;

 private:
  Eigen::MatrixXd read_view(int index, size_t offset, int component_type, int components, size_t count) const;

  std::filesystem::path path_;
  std::vector<int> parents_;
  size_t stored_bytes_ = 0;
};

}  // namespace lissom
