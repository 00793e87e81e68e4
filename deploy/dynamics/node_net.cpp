#include "deploy/dynamics/node_net.h"

#include <algorithm>

namespace lissom {

NodeNet::NodeNet(const NodeData& nodes) {
  constexpr size_t kMostNeighbours = 32;  // so that no file takes long to load
  const auto around = [&](uint32_t node) {
    return std::span(nodes.neighbours)
        .subspan(nodes.link_starts[node],
                 std::min<size_t>(nodes.near_ends[node] - nodes.link_starts[node], kMostNeighbours));
  };
  for (uint32_t a = 0; a < nodes.free_count; ++a) {
    for (const uint32_t b : around(a)) {
      for (const uint32_t c : around(b)) {
        if (a < b && b < c && std::ranges::count(around(a), c) > 0)
          corners_.insert(corners_.end(), {a, b, c});
      }
    }
  }
}

bool NodeNet::is_pierced(const PosedCapsule& capsule, const float* rows, size_t stride,
                         float* scratch) const {
  if (corners_.empty()) return false;
  // Any view along the axis will do. This one is sheared onto the plane across the axis's largest component.
  const auto& [start, axis, inverse_squared_length, radius] = capsule;
  const size_t k = std::ranges::max_element(axis, {}, [](float x) { return std::abs(x); }) - axis.begin();
  if (radius <= 0 || std::abs(axis[k]) < 1e-6F) return false;
  const size_t i = (k + 1) % 3, j = (k + 2) % 3;
  float *u = scratch, *v = u + stride, *along = v + stride;
  const float per_length = 1 / axis[k], u_slope = axis[i], v_slope = axis[j];
  for (size_t n = 0; n < stride; ++n) along[n] = (rows[k * stride + n] - start[k]) * per_length;
  for (size_t n = 0; n < stride; ++n) u[n] = rows[i * stride + n] - start[i] - along[n] * u_slope;
  for (size_t n = 0; n < stride; ++n) v[n] = rows[j * stride + n] - start[j] - along[n] * v_slope;
  for (size_t n = 0; n < corners_.size(); n += 3) {
    const uint32_t a = corners_[n], b = corners_[n + 1], c = corners_[n + 2];
    const float by_a = u[b] * v[c] - u[c] * v[b], by_b = u[c] * v[a] - u[a] * v[c],
                by_c = u[a] * v[b] - u[b] * v[a];
    if (std::min(by_a * by_b, by_b * by_c) <= 0) continue;
    const float share = (by_a * along[a] + by_b * along[b] + by_c * along[c]) / (by_a + by_b + by_c);
    if (share > 0 && share < 1) return true;
  }
  return false;
}

}  // namespace lissom
