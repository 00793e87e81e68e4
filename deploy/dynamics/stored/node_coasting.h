#pragma once

#include "deploy/driver/features.h"

namespace lissom {

/// The way from a strand's `last` nodes to where they would coast without elastic forces. `inertia` is that
/// strand's part of StrandData::inertia.
inline void coast_nodes(const FrameChanges& changes, const Features& features, const float* inertia,
                        size_t nodes, const float* last, const float* before, float* way) {
  for (size_t node = 0; node < nodes; ++node, inertia += 4, last += 3, before += 3, way += 3) {
    for (size_t i = 0; i < 3; ++i) {
      float sum = last[i] - before[i] + inertia[3] * features.values[FeatureLayout::kShift.first + i];
      for (size_t j = 0; j < 3; ++j) {
        sum += 2 * changes.last[3 * i + j] * (inertia[j] + last[j]) -
               changes.before[3 * i + j] * (inertia[j] + before[j]);
      }
      way[i] = sum;
    }
  }
}

}  // namespace lissom
