#pragma once

// The law of deploy/format/coarse_data.h, for a cell in each lane.

#include "deploy/format/coarse_data.h"
#include "host/math/pack.h"

namespace lissom {

using CellEdges = std::array<Vec3<Pack>, 3>;
using CellLaws = std::array<Pack, kCellLaws>;

class CellStress {
 public:
  LISSOM_ELEMENT CellStress(const CellEdges& edges, const CellLaws& laws) : laws_(laws), edges_(edges) {
    for (size_t j = 0; j < 3; ++j) {
      shrinks_[j] = 1.0F / sqrt(dot(edges[j], edges[j]) + kSlackSquare);
      cofactors_[j] = cross(edges[(j + 1) % 3], edges[(j + 2) % 3]);
    }
    shrink_ = shrinks_[0] * shrinks_[1] * shrinks_[2];
    push_ = laws[kPressure] * shrink_;
    volume_ = dot(edges[0], cofactors_[0]);
  }

  LISSOM_ELEMENT Vec3<Pack> along(size_t edge) const {
    return tension(edge) * edges_[edge] - push_ * cofactors_[edge];
  }

  /// From the gradient by the stresses to that by the edges. That by the laws is added to `by_laws`.
  LISSOM_ELEMENT CellEdges pull_back(const CellEdges& by_stress, CellLaws& by_laws) const {
    std::array<Pack, 3> by_tensions;
    Pack by_push = 0.0F, by_bracing = 0.0F;  // which is the push times the volume
    for (size_t j = 0; j < 3; ++j) {
      by_tensions[j] = dot(by_stress[j], edges_[j]);
      by_push -= dot(by_stress[j], cofactors_[j]);
      by_bracing += by_tensions[j] * shrinks_[j] * shrinks_[j];
    }
    by_push += by_bracing * volume_;
    by_laws[kPressure] += by_push * shrink_;
    CellEdges by_edges;
    for (size_t j = 0; j < 3; ++j) {
      const size_t next = (j + 1) % 3, last = (j + 2) % 3;
      const Pack shrink = shrinks_[j];
      by_laws[kEdgeStiffness + j] += by_tensions[j];
      by_laws[kEdgePull + j] -= by_tensions[j] * shrink;
      const Pack by_log_shrink =
          by_push * push_ -
          by_tensions[j] * shrink * (laws_[kEdgePull + j] - 2.0F * push_ * volume_ * shrink);
      by_edges[j] = tension(j) * by_stress[j] - Pack(by_log_shrink * shrink * shrink) * edges_[j] +
                    Pack(by_bracing * push_) * cofactors_[j] -
                    push_ * (cross(by_stress[next], edges_[last]) + cross(edges_[next], by_stress[last]));
    }
    return by_edges;
  }

 private:
  LISSOM_ELEMENT Pack tension(size_t edge) const {
    const Pack shrink = shrinks_[edge];
    return laws_[kEdgeStiffness + edge] - shrink * (laws_[kEdgePull + edge] - push_ * volume_ * shrink);
  }

  const CellLaws& laws_;
  CellEdges edges_, cofactors_;
  std::array<Pack, 3> shrinks_;  // 1 / each edge's softened length
  Pack shrink_;                  // their product
  Pack push_, volume_;
};

}  // namespace lissom
