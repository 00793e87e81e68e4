#pragma once

#include "deploy/format/node_data.h"
#include "deploy/runtime/node_kernel.h"

namespace lissom {

/// The triangles of nodes that are each other's neighbours. Contact keeps a limb on whichever side of them it
/// is, so one that has got through stays caught.
class NodeNet {
 public:
  explicit NodeNet(const NodeData& nodes);

  /// Whether the capsule's axis passes through one. `rows` of x, y and z are `stride` apart, and `scratch`
  /// has room for as many.
  bool is_pierced(const PosedCapsule& capsule, const float* rows, size_t stride, float* scratch) const;

 private:
  List<uint32_t> corners_;
};

}  // namespace lissom
