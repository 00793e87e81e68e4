#include "deploy/runtime/packed_shape.h"

#include <algorithm>
#include <numeric>

namespace lissom {
namespace {

/// Reorders rows of `width` values from x, y, z per vertex to x, y, z per panel of `lanes` vertices.
Aligned<float> by_panel(const List<float>& rows, size_t width, size_t lanes) {
  const size_t count = rows.size() / width;
  Aligned<float> result(round_up(count, 3 * lanes) * width);
  for (size_t row = 0; row < count; ++row) {
    const size_t vertex = row / 3;
    std::copy_n(&rows[row * width], width,
                &result[((vertex / lanes * 3 + row % 3) * lanes + vertex % lanes) * width]);
  }
  return result;
}

FixedMatrix pack_basis(const List<float>& basis, size_t columns, size_t lanes) {
  return pack_fixed(by_panel(basis, columns, lanes), columns, lanes, kBasisPanel, true);
}

void add_node_weights(const NodeData& nodes, const NodeWeightRows& rows, size_t lanes, PackedShape& shape) {
  shape.node_unit = weight_unit(rows);
  shape.node_stride = node_stride(nodes);
  shape.node_starts = {0};
  shape.freedom.resize(round_up(shape.vertices, lanes));
  for (size_t point = 0, next = 0; point < shape.vertices; ++point) {
    for (; next < rows.ends[point]; ++next) {
      size_t entry = shape.node_starts.back();
      while (entry < shape.nodes.size() && shape.nodes[entry] != rows.nodes[next]) ++entry;
      if (entry == shape.nodes.size()) shape.nodes.push_back(rows.nodes[next]);
      shape.node_units.resize(lanes * shape.nodes.size());
      shape.node_units[entry * lanes + point % lanes] =
          static_cast<int16_t>(std::lround(rows.values[next] / shape.node_unit));
      shape.freedom[point] = 1;
    }
    if ((point + 1) % lanes == 0 || point + 1 == shape.vertices)
      shape.node_starts.push_back(static_cast<uint32_t>(shape.nodes.size()));
  }
}

void add_skin(const SkinData& skin, const List<float>& basis, size_t lanes, PackedShape& shape) {
  shape.skin_starts = {0};
  size_t next = 0;
  for (size_t first = 0; first < shape.vertices; first += lanes) {
    for (; next < skin.entries.size() && skin.entries[next] < first + lanes; next += 2) {
      const auto joint = static_cast<uint32_t>(kMatrixValues * (skin.entries[next + 1] - 1));
      size_t entry = shape.skin_starts.back();
      while (entry < shape.skin_joints.size() && shape.skin_joints[entry] != joint) ++entry;
      if (entry == shape.skin_joints.size()) shape.skin_joints.push_back(joint);
      shape.skin_weights.resize(2 * lanes * shape.skin_joints.size());
      for (size_t kind = 0; kind < 2; ++kind)
        shape.skin_weights[(2 * entry + kind) * lanes + skin.entries[next] - first] +=
            skin.weights[next + kind];
    }
    shape.skin_starts.push_back(static_cast<uint32_t>(shape.skin_joints.size()));
  }
  shape.freedom.resize(round_up(shape.vertices, lanes));
  const size_t width = basis.size() / shape.vertices;
  for (size_t i = 0; i < basis.size(); ++i) {
    if (basis[i] != 0) shape.freedom[i / width] = 1;
  }
}

}  // namespace

PackedShape pack_vertices(const ModelData& data, size_t lanes) {
  PackedShape shape{.vertices = data.vertices(),
                    .mean = by_panel(data.mean, 1, lanes),
                    .anchors = by_panel(data.anchors, 1, lanes)};
  if (!data.nodes.empty()) {
    add_node_weights(data.nodes, data.nodes.vertices, lanes, shape);
  } else if (data.strands.count > 0) {
    shape.guides_each = data.guides.size() / data.vertices();
    shape.nodes_each = data.strands.nodes;
    shape.guides = data.guides;
    for (uint32_t& guide : shape.guides) guide *= 4 * shape.nodes_each;
    shape.guides.resize(round_up(data.vertices(), lanes) * shape.guides_each);
    shape.node_weights = data.basis;
    shape.node_weights.resize(shape.guides.size() * shape.nodes_each);
  } else {
    shape.basis = pack_basis(data.basis, data.coefficients(), lanes);
  }
  if (!data.skeleton.empty()) add_skin(data.skeleton.skin, data.basis, lanes, shape);
  if (!data.links.empty()) shape.link_lengths.resize(round_up(data.vertices(), lanes));
  for (size_t i = 0; i < data.link_lengths.size(); ++i)
    shape.link_lengths[data.links[2 * i]] = data.link_lengths[i];
  return shape;
}

Aligned<float> pack_mean_with(const ModelData& data, const List<float>& coefficients, size_t lanes) {
  List<float> shape = data.mean;
  for (size_t i = 0; i < shape.size(); ++i)
    shape[i] += std::inner_product(coefficients.begin(), coefficients.end(),
                                   &data.basis[i * coefficients.size()], 0.0F);
  return by_panel(shape, 1, lanes);
}

List<float> node_rows(const NodeData& nodes, const List<float>& points) {
  if (points.empty()) return {};
  const size_t each = 3 * nodes.count(), stride = node_stride(nodes);
  List<float> rows(points.size() / each * 3 * stride);
  for (size_t i = 0; i < points.size(); ++i) rows[(i / each * 3 + i % 3) * stride + i % each / 3] = points[i];
  return rows;
}

PackedShape pack_markers(const ModelData& data, size_t lanes) {
  const BoneData& bones = data.skeleton.bones;
  if (bones.names.empty()) return {};
  PackedShape shape{.vertices = bones.mean.size() / 3, .mean = by_panel(bones.mean, 1, lanes)};
  if (data.nodes.empty()) {
    shape.basis = pack_basis(bones.basis, data.coefficients(), lanes);
  } else {
    add_node_weights(data.nodes, data.nodes.markers, lanes, shape);
  }
  add_skin(bones.skin, bones.basis, lanes, shape);
  return shape;
}

}  // namespace lissom
