#pragma once

#include "deploy/system/allocator.h"

namespace lissom {

inline constexpr size_t kMaxCoarseNodes = 32;
inline constexpr size_t kMaxCells = 128;
inline constexpr size_t kCellMultiple = 16;  // the widest SIMD vector
inline constexpr double kMostSubstepsASecond = 2000;

/// The rows of CoarseData::laws. A cell has three edges e, with softened lengths l = sqrt(|e|^2 +
/// kSlackSquare), and the energy
///   sum(stiffness / 2 |e|^2 - pull l) - pressure det(e / l).
/// Its curvature is bounded, so a substep that is stable at rest stays so. The first two have a row for each
/// edge.
inline constexpr size_t kEdgeStiffness = 0, kEdgePull = 3, kPressure = 6, kCellLaws = 7;
inline constexpr float kSlackSquare = 0.25F;

/// A few nodes with mass, and elastic cells between them, which take the integrator network's place. The
/// latent is the nodes' x, y and z, each for all of them, and then likewise their move in the last substep.
/// Matrices are row-major.
struct CoarseData {
  size_t nodes = 0;  // 0 in any other model
  size_t cells = 0;
  size_t substeps = 0;  // in each step
  /// 4 x nodes: the mean shape's x, y and z, and then a constant 1, projected onto each.
  List<float> inertia;
  /// (nodes + 3) x (3 * cells): what each node adds to every first edge, second and third. The last rows are
  /// the edges' x, y and z in the mean shape.
  List<float> edges;
  List<float> laws;  // kCellLaws x cells
  /// (3 * cells + nodes) x nodes: what each edge's stress, and then each node's move, adds to the next move.
  List<float> response;

  bool empty() const { return nodes == 0; }
};

}  // namespace lissom
