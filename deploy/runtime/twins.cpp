#include "deploy/runtime/packed_shape.h"

#include <numeric>

namespace lissom {
namespace {

constexpr double kSamePlace = 3e-6;    // of the size; baking welds within a millionth
constexpr float kSameMotion = 2e-3F;   // of the motion; the basis is stored in half precision
constexpr size_t kMostCompared = 256;  // bounds the work on a model whose vertices all coincide

float squared_distance(const float* a, const float* b, size_t count) {
  float sum = 0;
  for (size_t i = 0; i < count; ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

/// Copies of a vertex get their weights from the same simulated ones, and so in the same order.
bool follow_the_same_nodes(const NodeWeightRows& rows, size_t a, size_t b) {
  const size_t first = a == 0 ? 0 : rows.ends[a - 1], other = rows.ends[b - 1], count = rows.ends[a] - first;
  const uint32_t* nodes = rows.nodes.data();
  return std::equal(nodes + first, nodes + first + count, nodes + other, nodes + rows.ends[b]) &&
         squared_distance(rows.values.data() + first, rows.values.data() + other, count) <=
             kSameMotion * kSameMotion;
}

/// `a` is the lower.
bool move_alike(const ModelData& model, size_t a, size_t b) {
  if (!model.nodes.empty()) return follow_the_same_nodes(model.nodes.vertices, a, b);
  const size_t width = 3 * model.coefficients();
  const float* motion = &model.basis[a * width];
  return squared_distance(motion, &model.basis[b * width], width) <=
         kSameMotion * kSameMotion * std::inner_product(motion, motion + width, motion, 0.0F);
}

}  // namespace

List<uint32_t> find_model_twins(const ModelData& model, const List<float>& points, double size) {
  List<uint32_t> twins(model.vertices());
  std::iota(twins.begin(), twins.end(), 0);
  if (model.triangles.empty()) return twins;
  const double reach = kSamePlace * size;
  const auto are_twins = [&](size_t a, size_t b) {
    return squared_distance(&points[3 * a], &points[3 * b], 3) <= reach * reach && move_alike(model, a, b);
  };
  // Twins are neighbours along any direction. This one is askew to the planes that meshes tend to lie in.
  List<std::pair<double, uint32_t>> order;
  for (const size_t v : twins) {
    const double height = 0.4713 * points[3 * v] + 0.6197 * points[3 * v + 1] + 0.6276 * points[3 * v + 2];
    if (std::isfinite(height)) order.emplace_back(height, v);
  }
  std::sort(order.begin(), order.end());
  for (size_t i = 0; i < order.size(); ++i) {
    for (size_t j = i + 1;
         j < std::min(order.size(), i + kMostCompared) && order[j].first - order[i].first <= reach; ++j) {
      const auto [low, high] = std::minmax(order[i].second, order[j].second);
      if (are_twins(low, high)) twins[high] = std::min(twins[high], low);
    }
  }
  for (uint32_t& twin : twins) twin = twins[twin];
  return twins;
}

}  // namespace lissom
