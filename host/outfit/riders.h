#pragma once

#include "host/asset/embedding.h"
#include "host/outfit/skinned_mesh.h"

namespace lissom {

/// The pieces of a part that move with another: trim, badges and layers.
struct Riders {
  std::vector<bool> vertices;  // of the part; empty if it has no such piece
  /// From each of those to the corners of a triangle that does not ride. One that is attached has none.
  std::vector<EmbeddingWeight> weights;
};

/// A piece rides on a larger one that it lies along, or on one that it touches if it is clear of the body.
/// This frees its vertices in `held`, and gives them their carrier's skin weights, except where it is
/// attached.
Riders find_riders(SkinnedMesh& part, const Mesh& wearer, const std::vector<bool>& seam,
                   std::vector<bool>& held);

}  // namespace lissom
