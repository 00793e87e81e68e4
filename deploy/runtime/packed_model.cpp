#include "deploy/runtime/packed_model.h"

#include <algorithm>

#include "deploy/runtime/packed_shape.h"

namespace lissom {
namespace {

double mean_shape_size(const ModelData& data) {
  List<float> points = data.mean;
  for (size_t i = 0; i < data.anchors.size(); ++i) points[i] += data.anchors[i];
  Triple extent{};
  for (size_t axis = 0; axis < 3; ++axis) {
    for (size_t i = 0; i < data.links.size(); i += 2) {
      points[size_t{3} * data.links[i] + axis] += points[size_t{3} * data.links[i + 1] + axis];
    }
    float low = points[axis];
    float high = low;
    for (size_t i = axis; i < points.size(); i += 3) {
      low = std::min(low, points[i]);
      high = std::max(high, points[i]);
    }
    extent[axis] = high - low;
  }
  return length(extent);
}

}  // namespace

PackedModel::PackedModel(const ModelData& data, uint32_t identity)
    : ModelSettings(data),
      kernels(best_kernels()),
      fingerprint(identity),
      pace(static_cast<int>(std::ceil(1 / (30 * data.step) - 0.01))),
      features(FeatureLayout(data).size()),
      coefficients(data.coefficients()),
      dynamics(make_dynamics(data, kernels)),
      decoder(data.decoder, kernels),
      driver_range(data.driver_range),
      latent_range(data.latent_range),
      coefficient_range(data.coefficient_range),
      shape(pack_vertices(data, kernels.lanes)),
      links(data.links),
      skeleton(data, kernels.lanes),
      node_rest(node_rows(data.nodes, data.nodes.rest)),
      morphs(pack_float(node_rows(data.nodes, data.nodes.morphs), node_rest.size())),
      rest_latent(has_nodes() ? dynamics->traits.rest_latent : data.rest_latent),
      latent(rest_latent.size()),
      size(mean_shape_size(data)) {}

}  // namespace lissom
