#include "host/rig/hierarchy.h"

namespace lissom {

std::vector<int> NodeHierarchy::lineage(int node) const {
  return lineage_of(file, node, [&](int child) { return nodes[child].parent; });
}

Eigen::Affine3d NodeHierarchy::world(std::span<const int> lineage, std::span<const Channel> channels,
                                     double time) const {
  Eigen::Affine3d transform = Eigen::Affine3d::Identity();
  for (const int node : lineage) {
    NodeTransform local = nodes[node].local;
    for (const Channel& channel : channels) {
      if (channel.node == node) channel.apply(time, local);
    }
    transform = transform * local.affine();
  }
  return transform;
}

}  // namespace lissom
