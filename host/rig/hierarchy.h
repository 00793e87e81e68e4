#pragma once

#include <functional>
#include <span>

#include "host/mesh/node_transform.h"
#include "host/rig/channel.h"

namespace lissom {

struct HierarchyNode {
  std::string name;  // its number, if the file gives it none
  int parent = -1;
  NodeTransform local;
  bool helper = false;  // made by the reader, so never offered to the user
};

struct Animation {
  std::string name;
  std::vector<int> nodes;  // that it moves
  /// Read on demand, since a library may hold hundreds and one is wanted. Throws InputError.
  std::function<std::vector<Channel>()> channels;
};

/// All of a file's nodes, joints or not, and what moves them. The world is in metres with Y up.
struct NodeHierarchy {
  std::filesystem::path file;
  double unit = 1;  // metres per file unit, which the roots have applied
  std::vector<HierarchyNode> nodes;
  std::vector<Animation> animations;

  /// The node's ancestors, outermost first, and then itself. Throws InputError if they form a loop.
  std::vector<int> lineage(int node) const;
  /// Of the last node of a lineage. What no channel moves is as the file leaves it.
  Eigen::Affine3d world(std::span<const int> lineage, std::span<const Channel> channels = {},
                        double time = 0) const;
};

}  // namespace lissom
