#include "training/nodes/node_store.h"

#include "training/nodes/skeleton_fit.h"
#include "training/subspace/subspace.h"

namespace lissom {
namespace {

Rigging skinning_only_what_is_held(Rigging rigging, const Eigen::VectorXd& freedom) {
  for (int v = 0, i = 0; v < freedom.size(); ++v) {
    for (; i < rigging.vertices[v].weights_end; ++i)
      rigging.weights[i].carrying = static_cast<float>(1 - freedom[v]) * rigging.weights[i].weight;
  }
  return rigging;
}

/// The edges of a strand's free end, if its own weight hardly stretches them. The nodes' springs are softer.
std::vector<Link> unstretchable_links(const Body& body) {
  constexpr double kMostStrain = 1e-3;
  std::vector<Link> links;
  if (body.rigging) return links;  // morph targets could not restore them
  for (const std::vector<int>& strand : body.rest.strands) {
    if (strand.front() == strand.back()) continue;
    std::vector<Link> own;
    double length = 0;
    for (size_t i = strand.size() - 1; i > 0 && !body.attached[strand[i]]; --i) {
      const double edge =
          (body.rest.positions.col(strand[i]) - body.rest.positions.col(strand[i - 1])).norm();
      own.push_back({.vertex = strand[i], .parent = strand[i - 1], .length = static_cast<float>(edge)});
      length += edge;
    }
    const Material& material = body.material;
    if (material.density * 9.81 * length / 2 < kMostStrain * material.young * body.controls.stiffness[0])
      links.insert(links.end(), own.rbegin(), own.rend());
  }
  return links;
}

NetworkData force_network(const NodeBody& nodes, const float* weights) {
  const ForceShape& shape = nodes.network;
  NetworkData network{.input_center = nodes.centers,
                      .input_gain = nodes.gains,
                      .output_center = std::vector<float>(shape.latent),
                      .output_scale = std::vector<float>(shape.latent, 1)};
  for (int layer = 0; layer < ForceShape::kLayers; ++layer) {
    const int inputs = shape.width(layer), outputs = shape.width(layer + 1);
    const auto stored = RowMatrix::Map(weights + shape.weights_at(layer), inputs + 1, outputs);
    const RowMatrix matrix = stored.topRows(inputs).transpose();
    network.layers.push_back({.weights = {matrix.data(), matrix.data() + matrix.size()},
                              .bias = {stored.row(inputs).begin(), stored.row(inputs).end()},
                              .swish = layer + 1 < ForceShape::kLayers});
  }
  return network;
}

}  // namespace

void store_nodes(const NodeBody& nodes, ModelData& model) {
  NodeData& data = model.nodes;
  data.free_count = nodes.free_count;
  data.arms = nodes.arms;
  data.substeps = nodes.substeps;
  data.slack = nodes.slack;
  data.fastest = nodes.fastest;
  data.reach = nodes.reach;
  for (const SkinnedVertex& node : nodes.rigging.vertices)
    data.rest.insert(data.rest.end(), {node.rest.x, node.rest.y, node.rest.z});
  data.link_starts.assign(nodes.link_starts.begin(), nodes.link_starts.end());
  data.near_ends.assign(nodes.near_ends.begin(), nodes.near_ends.end());
  data.neighbours.assign(nodes.neighbours.begin(), nodes.neighbours.end());
  data.skin = skin_data(nodes.rigging);
  for (const auto& [joint, capsule] : nodes.rigging.capsules) {
    const auto& [start, axis, radius] = capsule;
    data.capsule_joints.push_back(joint + 1);
    data.capsules.insert(data.capsules.end(), {start.x, start.y, start.z, axis.x, axis.y, axis.z, radius});
  }
  for (const auto& [normal, offset] : nodes.planes)
    data.planes.insert(data.planes.end(), {normal.x, normal.y, normal.z, offset});
}

void store_decoder(const Body& body, const NodeDecoder& decoder, ModelData& model) {
  const auto rest = Eigen::Matrix3Xf::Map(model.nodes.rest.data(), 3, decoder.weights.cols());
  Eigen::Matrix3Xf mean = decoder.offsets + rest * decoder.weights.transpose();
  const std::vector<Link> links = unstretchable_links(body);
  for (auto link = links.rbegin(); link != links.rend(); ++link)
    mean.col(link->vertex) -= mean.col(link->parent);
  model.mean.assign(mean.data(), mean.data() + mean.size());
  model.nodes.vertices = stored_rows(decoder.weights, links);
  store_topology(body.rest, links, model);
  if (!body.rigging) return;
  const Eigen::VectorXd freedom = Eigen::VectorXd::NullaryExpr(
      body.vertex_count(), [&](Eigen::Index v) { return body.attached[v] ? 0.0 : 1.0; });
  model.skeleton.skin = skin_data(skinning_only_what_is_held(*body.rigging, freedom));
}

void store_laws(const NodeBody& nodes, const std::vector<float>& laws, ModelData& model) {
  const float* weights = laws.data() + nodes.frame().weights_at();
  model.nodes.laws.assign(laws.data(), weights);
  if (nodes.network.latent == 0) return;
  model.integrator = force_network(nodes, weights);
  model.nodes.force_basis = nodes.basis;
  model.nodes.strongest = nodes.network.strongest;
  model.nodes.familiar = nodes.network.familiar;
}

void append_rows(const WeightRows& weights, NodeWeightRows& rows) {
  constexpr float kInvisible = 5e-4F;
  for (int row = 0; row < weights.rows(); ++row) {
    for (WeightRows::InnerIterator entry(weights, row); entry; ++entry) {
      if (std::abs(entry.value()) < kInvisible) continue;
      rows.nodes.push_back(entry.index());
      rows.values.push_back(entry.value());
    }
    rows.ends.push_back(rows.nodes.size());
  }
}

NodeWeightRows stored_rows(const WeightRows& weights, const std::vector<Link>& links) {
  std::vector<Eigen::Triplet<float>> entries;
  entries.reserve(links.size());
  for (const Link& link : links) entries.emplace_back(link.vertex, link.parent, 1);
  WeightRows parents(weights.rows(), weights.rows());
  parents.setFromTriplets(entries.begin(), entries.end());
  NodeWeightRows rows;
  append_rows(weights - WeightRows(parents * weights), rows);
  return rows;
}

WeightRows vertex_weights(const ModelData& model) {
  return chained_rows(model.nodes.vertices, std::ssize(model.nodes.near_ends), model.links);
}

WeightRows chained_rows(const NodeWeightRows& stored, Eigen::Index count,
                        const std::vector<uint32_t>& links) {
  std::vector<Eigen::SparseVector<float>> rows(stored.ends.size(), Eigen::SparseVector<float>(count));
  for (size_t v = 0, i = 0; v < rows.size(); ++v) {
    for (; i < stored.ends[v]; ++i) rows[v].coeffRef(stored.nodes[i]) += stored.values[i];
  }
  for (size_t i = 0; i < links.size(); i += 2) rows[links[i]] += rows[links[i + 1]];
  std::vector<Eigen::Triplet<float>> entries;
  for (int v = 0; v < std::ssize(rows); ++v) {
    for (Eigen::SparseVector<float>::InnerIterator entry(rows[v]); entry; ++entry)
      entries.emplace_back(v, entry.index(), entry.value());
  }
  WeightRows weights(std::ssize(rows), count);
  weights.setFromTriplets(entries.begin(), entries.end());
  return weights;
}

Rigging visible_rigging_of(const ModelData& model, const Body& body) {
  return model.nodes.empty() ? *body.visible_rigging
                             : skinning_only_what_is_held(*body.visible_rigging, body.visible_freedom());
}

}  // namespace lissom
