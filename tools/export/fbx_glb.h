#pragma once

#include <map>

#include "host/mesh/glb_writer.h"

namespace lissom {

/// An FBX character as glTF, without its clips. Its nodes have the numbers that read_fbx_rig() gives them.
struct ConvertedFbx {
  GlbWriter glb;
  /// By node: for each vertex of its mesh, the one that Lissom reads. Those come first and in order, and then
  /// the copies that differ in a normal, a UV, a colour, a weight or a shape.
  std::map<int, std::vector<int>> vertices;
};

/// Throws InputError.
ConvertedFbx convert_fbx(const std::filesystem::path& path);

}  // namespace lissom
