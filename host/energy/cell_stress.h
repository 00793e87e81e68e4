#pragma once

// The law of deploy/format/coarse_data.h, for one cell or a cell in each lane.

#include "deploy/format/coarse_data.h"
#include "host/math/vec3.h"

namespace lissom {

/// Device code cannot index a std::array.
template <class Value, size_t Count>
struct CellValues {
  LISSOM_ELEMENT Value& operator[](size_t i) { return values[i]; }
  LISSOM_ELEMENT const Value& operator[](size_t i) const { return values[i]; }

  Value values[Count];
};

template <class T>
using CellEdges = CellValues<Vec3<T>, 3>;
template <class T>
using CellLaws = CellValues<T, kCellLaws>;

template <class T>
class CellStress {
 public:
  LISSOM_ELEMENT CellStress(const CellEdges<T>& edges, const CellLaws<T>& laws) : laws_(laws), edges_(edges) {
    using std::sqrt;
    for (size_t j = 0; j < 3; ++j) {
      shrinks_[j] = 1.0F / sqrt(dot(edges[j], edges[j]) + kSlackSquare);
      cofactors_[j] = cross(edges[(j + 1) % 3], edges[(j + 2) % 3]);
    }
    shrink_ = shrinks_[0] * shrinks_[1] * shrinks_[2];
    push_ = laws[kPressure] * shrink_;
    volume_ = dot(edges[0], cofactors_[0]);
  }

  LISSOM_ELEMENT Vec3<T> along(size_t edge) const {
    return tension(edge) * edges_[edge] - push_ * cofactors_[edge];
  }

  /// From the gradient by the stresses to that by the edges. That by the laws is added to `by_laws`.
  LISSOM_ELEMENT CellEdges<T> pull_back(const CellEdges<T>& by_stress, CellLaws<T>& by_laws) const {
    T by_tensions[3];
    T by_push = 0.0F, by_bracing = 0.0F;  // which is the push times the volume
    for (size_t j = 0; j < 3; ++j) {
      by_tensions[j] = dot(by_stress[j], edges_[j]);
      by_push -= dot(by_stress[j], cofactors_[j]);
      by_bracing += by_tensions[j] * shrinks_[j] * shrinks_[j];
    }
    by_push += by_bracing * volume_;
    by_laws[kPressure] += by_push * shrink_;
    CellEdges<T> by_edges;
    for (size_t j = 0; j < 3; ++j) {
      const size_t next = (j + 1) % 3, last = (j + 2) % 3;
      const T shrink = shrinks_[j];
      by_laws[kEdgeStiffness + j] += by_tensions[j];
      by_laws[kEdgePull + j] -= by_tensions[j] * shrink;
      const T by_log_shrink = by_push * push_ - by_tensions[j] * shrink *
                                                    (laws_[kEdgePull + j] - 2.0F * push_ * volume_ * shrink);
      by_edges[j] = tension(j) * by_stress[j] - T(by_log_shrink * shrink * shrink) * edges_[j] +
                    T(by_bracing * push_) * cofactors_[j] -
                    push_ * (cross(by_stress[next], edges_[last]) + cross(edges_[next], by_stress[last]));
    }
    return by_edges;
  }

 private:
  LISSOM_ELEMENT T tension(size_t edge) const {
    const T shrink = shrinks_[edge];
    return laws_[kEdgeStiffness + edge] - shrink * (laws_[kEdgePull + edge] - push_ * volume_ * shrink);
  }

  const CellLaws<T>& laws_;
  CellEdges<T> edges_, cofactors_;
  T shrinks_[3];  // 1 / each edge's softened length
  T shrink_;      // their product
  T push_, volume_;
};

}  // namespace lissom
